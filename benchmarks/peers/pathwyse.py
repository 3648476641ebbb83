"""PathWyse, as the package `routepricer`. It reads its problem and settings from the working folder."""

from pathlib import Path
from typing import Any

import numpy as np

import ppcg

_NG = ["algo/default/autoconfig = 0", "algo/default/ng = standard"]
_PARALLEL = [*_NG, "algo/default/parallel = 1"]
_SETTINGS = {
    "buckets": [*_PARALLEL, "algo_names = PWBucket"],
    "parallel": _PARALLEL,
    "ng": _NG,
    "default": [],
}


class PathWyse:
    """For tours from node 0. It takes whole numbers, so costs are multiplied by `scale`."""

    # The one that is best on most cases comes first.
    SETTINGS = tuple(_SETTINGS)

    def __init__(self, problem: ppcg.Problem, setting: str, scale: int = 1000) -> None:
        import routepricer

        self._problem = problem
        self._scale = (
            1 if problem.node_costs.any() and _is_whole(problem.costs, problem.node_costs) else scale
        )
        Path("pathwyse.set").write_text("\n".join(["verbosity = 0", *_SETTINGS[setting], ""]))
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


def _is_whole(*arrays: np.ndarray | None) -> bool:
    return all(array is None or (array == np.rint(array)).all() for array in arrays)
