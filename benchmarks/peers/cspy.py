"""cspy's bidirectional labeling."""

from typing import Any

import numpy as np

import ppcg


class Cspy:
    """Windows go through a callback, as its manual shows, and then it searches forward only."""

    SETTINGS = ("default",)

    def __init__(self, problem: ppcg.Problem, setting: str) -> None:
        self._problem = problem
        self.prepare(problem.node_costs)

    def prepare(self, node_costs: np.ndarray) -> None:
        import cspy
        import networkx

        problem, resources = self._problem, self._problem.resources
        graph = networkx.DiGraph(n_res=len(resources) + 1)
        for arc, (tail, head) in enumerate(problem.arcs.tolist()):
            ends = "Source" if tail == problem.source else tail, "Sink" if head == problem.target else head
            if tail != head and ends[0] != problem.target and ends[1] != problem.source:
                use = [_at(r.arc, arc) + _at(r.node, head) for r in resources]
                graph.add_edge(*ends, weight=problem.costs[arc] + node_costs[head], res_cost=[1.0, *use])
        most = [float(problem.num_nodes), *(float(r.limit or r.windows[0, 1]) for r in resources)]
        has_windows = any(r.windows is not None for r in resources)
        self._callback = _window_callback(resources, most) if has_windows else None
        self._solver = cspy.BiDirectional(
            graph,
            most,
            [0.0, *(float(r.minimum or 0) for r in resources)],
            direction="forward" if has_windows else "both",
            elementary=bool(problem.costs.min() < 0 or node_costs.min() < 0),
            REF_callback=self._callback,
        )
        if self._callback is not None:
            original = networkx.get_node_attributes(self._solver.G, "original_label")
            self._callback.node_of = {
                k: problem.source if isinstance(v, str) else v for k, v in original.items()
            }

    def solve(self) -> list[list[int]]:
        self._solver.run()
        path = self._solver.path or []
        reaches = path[-1:] == ["Sink"]
        return [[self._problem.source, *path[1:-1], self._problem.target]] if reaches else []


def _window_callback(resources: tuple[ppcg.Resource, ...], most: list[float]) -> Any:
    import cspy

    # Values count the service at the node, so the windows move by it.
    shifted = [
        (k, (r.windows + (0 if r.node is None else r.node[:, None])).tolist())
        for k, r in enumerate(resources, 1)
        if r.windows is not None
    ]

    class Windows(cspy.REFCallback):
        def REF_fwd(self, values: Any, tail: int, head: int, use: Any, path: Any, cost: float) -> list[float]:
            after = [value + more for value, more in zip(values, use, strict=True)]
            for k, windows in shifted:
                earliest, latest = windows[self.node_of[head]]
                after[k] = max(after[k], earliest) if after[k] <= latest + 1e-9 else most[k] + 1
            return after

    return Windows()


def _at(values: np.ndarray | None, index: int) -> float:
    return 0.0 if values is None else float(values[index])
