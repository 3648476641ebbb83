"""The solvers that ppcg is compared with. Each loads a problem once and is timed on solving alone."""

import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import ppcg

PATHWYSE_SETTINGS = "verbosity = 0\nalgo/default/autoconfig = 0\nalgo/default/ng = standard\n"


class PathWyse:
    """For tours from node 0. It takes whole numbers, so costs are multiplied by `scale`."""

    def __init__(self, problem: ppcg.Problem, scale: int = 1000) -> None:
        import routepricer

        self._problem = problem
        self._scale = (
            1 if problem.node_costs.any() and _is_whole(problem.costs, problem.node_costs) else scale
        )
        Path("pathwyse.set").write_text(PATHWYSE_SETTINGS)
        Path("case.txt").write_text(self._text())
        self._solver = routepricer.PWSolver()
        self._solver.readProblem("case.txt")
        self._is_set_up = False

    def prepare(self, node_costs: np.ndarray) -> None:
        for node, cost in enumerate(np.rint(node_costs * self._scale).astype(int).tolist()):
            self._solver.setNodeCost(node, cost)

    def solve(self) -> list[list[int]]:
        """The nodes of the paths that it found, best first."""
        solver = self._solver
        if self._is_set_up:
            solver.clearSolutions()
            solver.resetAllAlgorithms(0)
        else:
            solver.setupAlgorithms()
        self._is_set_up = True
        solver.solve()
        tours = [list(solver.getSolutionTour(k)) for k in range(solver.getNumberOfSolutions())]
        return [[*tour[:-1], 0] for tour in tours]

    def _text(self) -> str:
        problem, arcs = self._problem, self._problem.arcs.tolist()
        sections: dict[str, list[Any]] = {
            "RES_TYPE": [],
            "RES_BOUND": [],
            "RES_NODE_BOUND": [],
            "EDGE_COST": [(*arc, round(c * self._scale)) for arc, c in zip(arcs, problem.costs, strict=True)],
            "NODE_COST": [(v, round(c * self._scale)) for v, c in enumerate(problem.node_costs)],
            "EDGE_CONSUMPTION": [],
            "NODE_CONSUMPTION": [],
        }
        resources = sorted(problem.resources, key=lambda r: r.windows is None)  # it splits on the first
        for k, r in enumerate(resources):
            unit = 1 if _is_whole(r.arc, r.node, r.windows) else 10  # Solomon's times have one decimal
            sections["RES_TYPE"].append((k, "CAP" if r.windows is None else "TW"))
            sections["RES_BOUND"].append((k, 0, round(unit * (r.limit or r.windows[0, 1]))))
            if r.windows is not None:
                sections["RES_NODE_BOUND"] += [
                    (k, v, round(unit * a), round(unit * b)) for v, (a, b) in enumerate(r.windows)
                ]
            if r.arc is not None:
                sections["EDGE_CONSUMPTION"] += [
                    (k, *arc, round(unit * use)) for arc, use in zip(arcs, r.arc, strict=True)
                ]
            if r.node is not None:
                sections["NODE_CONSUMPTION"] += [(k, v, round(unit * use)) for v, use in enumerate(r.node)]
        lines = ["NAME : case", f"SIZE : {problem.num_nodes}", "DIRECTED : 1", "CYCLIC : 1"]
        lines += [f"RESOURCES : {len(resources)}", f"RES_NAMES : {' '.join(map(str, range(len(resources))))}"]
        for name, rows in sections.items():
            lines += [name, *(" ".join(map(str, row)) for row in rows), "END"] if rows else []
        return "\n".join(lines) + "\n"


class Cspy:
    """Windows go through a callback, as its manual shows, and then it searches forward only."""

    def __init__(self, problem: ppcg.Problem) -> None:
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


PEERS = {"pathwyse": PathWyse, "cspy": Cspy}


class Stopwatch:
    """Adds up the time inside `with`, where the process that started this one can read it."""

    def __init__(self, context: Any) -> None:
        self._state = context.Array("d", 2, lock=False)  # seconds done, and when the running stretch began

    def __enter__(self) -> None:
        self._state[1] = time.monotonic()

    def __exit__(self, *_: object) -> None:
        self._state[:] = [self.seconds, 0.0]

    @property
    def seconds(self) -> float:
        done, began = self._state[:]
        return done + (time.monotonic() - began if began else 0.0)


def isolated(task: Callable[[Stopwatch], Any], limit: float) -> tuple[float, Any]:
    """Run `task` in a process and a folder of its own, since peers keep global state and have no safe
    time limit. Returns the stopwatch's time and the result; at the limit, the limit and None."""
    context = multiprocessing.get_context("fork")
    stopwatch, (receiver, sender) = Stopwatch(context), context.Pipe(duplex=False)

    def work(folder: str) -> None:
        os.chdir(folder)
        sender.send(task(stopwatch))

    with tempfile.TemporaryDirectory() as folder:
        process = context.Process(target=work, args=(folder,))
        process.start()
        try:
            while not receiver.poll(0.05):
                if stopwatch.seconds > limit:
                    return limit, None
                if not process.is_alive() and not receiver.poll():
                    raise RuntimeError(f"the peer ended with code {process.exitcode}")
            return stopwatch.seconds, receiver.recv()
        finally:
            process.kill()
            process.join()


def arcs_along(problem: ppcg.Problem, nodes: list[int]) -> list[int]:
    keys = problem.arcs @ np.array([problem.num_nodes, 1])
    order = np.argsort(keys)
    return order[
        np.searchsorted(keys[order], np.multiply(nodes[:-1], problem.num_nodes) + nodes[1:])
    ].tolist()


def _at(values: np.ndarray | None, index: int) -> float:
    return 0.0 if values is None else float(values[index])


def _is_whole(*arrays: np.ndarray | None) -> bool:
    return all(array is None or (array == np.rint(array)).all() for array in arrays)
