"""One trial: a problem and changed copies of it, by every method and by `Pricer`."""

import math
from collections import Counter

import numpy as np

import ppcg
from ppcg._labeling import TECHNIQUES
from ppcg.methods.auto import Auto
from ppcg.methods.labeling import Labeling

from .. import oracle
from .changes import CHANGES, with_no_road_marked
from .problems import varied_problem

LISTED = 4


def size_of(problem, arcs):
    return (
        np.abs(problem.costs[arcs]).sum() + np.abs(problem.node_costs[oracle.visits_of(problem, arcs)]).sum()
    )


def precision(size, most):
    """What the manual allows to be passed over, and as much again for the rounding of a changed problem."""
    return 2 * max(min(1e-12 * size, most), 2e-15 * size)


class Trial:
    """`counts` has the problems, the solves, and those that a time limit left open."""

    def __init__(self, seed, time_limit=None):
        self.rng, self.time_limit = np.random.default_rng(seed), time_limit
        self.is_small = seed % 3 > 0
        self.counts = Counter()
        self.step, self.solver, self.too_slow = "as drawn", "Pricer.k_best", []

    def run(self):
        rng = self.rng
        self.problem = varied_problem(rng, *((3, 7) if self.is_small else (8, 24)))
        if self.is_small:
            paths = oracle.feasible_paths(self.problem)
            ranked = sorted((oracle.cost_of(self.problem, arcs), arcs) for arcs in paths)[:LISTED]
        else:
            found = ppcg.Pricer(self.problem).k_best({}, LISTED, time_limit=self.time_limit)
            if found.status != "optimal":
                self.leave_open()
                return self.counts
            ranked = [(path.cost, path.arcs) for path in found.paths]
        self.costs = np.array([cost for cost, _ in ranked])
        self.size = max((size_of(self.problem, list(arcs)) for _, arcs in ranked), default=0)
        self.check()
        for change in rng.permutation(CHANGES)[:3]:
            may_pay = not ranked or min(self.problem.costs, default=0) < -1e12
            if change is with_no_road_marked and may_pay:
                continue
            self.problem, factor, addend = change(self.problem, rng)
            self.costs, self.size = self.costs * factor + addend, self.size * factor + abs(addend)
            self.step += f", {change.__name__}"
            self.check()
        return self.counts

    def check(self):
        rng = self.rng
        self.counts["problems"] += 1
        without = tuple(str(name) for name in TECHNIQUES if rng.random() < 0.35)
        walks = {"completion_bounds": self.counts["problems"] == 2}  # they leave little to the tree
        pieces = ppcg.PartialPath(max_size=int(rng.integers(2, 4)), **walks)
        lp_method = rng.choice([ppcg.BranchAndCut(**walks), pieces, Auto(_head_start=0)])
        for method in (Labeling(), Labeling(("heuristics", "patience")), Labeling(without), lp_method):
            self.solver = method
            result = ppcg.solve(
                self.problem, method, time_limit=self.time_limit, threads=int(rng.integers(1, 3))
            )
            self.judge(result.status, result.cost, result.bound, 1e-6 if method is lp_method else 1e-9)
        self.check_pricer()

    def check_pricer(self):
        """The node costs come as duals."""
        self.solver = "Pricer.price"
        pricer, duals = ppcg.Pricer(self.problem.replace(node_costs=None)), -self.problem.node_costs
        found = pricer.price(duals, 3, effort="exact", threshold=math.inf, time_limit=self.time_limit)
        self.judge(found.status, found.paths[0].reduced_cost if found.paths else None, found.bound, 1e-9)
        self.solver = "Pricer.k_best"
        found = pricer.k_best(duals, len(self.costs) or 1, time_limit=self.time_limit)
        self.judge(found.status, found.paths[0].reduced_cost if found.paths else None, found.bound, 1e-9)
        if found.status == "optimal":
            listed = [path.reduced_cost for path in found.paths]
            assert len(listed) == len(self.costs), f"{listed}, not {self.costs}"
            assert (abs(listed - self.costs) <= precision(self.size, 1e-9)).all(), (
                f"{listed}, not {self.costs}"
            )
        if found.paths:
            self.solver = "Pricer.useless_arcs"
            gap = found.paths[-1].reduced_cost + 2 * precision(self.size, 1e-9) + 1e-300
            useless = set(pricer.useless_arcs(duals, gap, time_limit=self.time_limit))
            assert all(useless.isdisjoint(path.arcs) for path in found.paths), "a good path's arc is useless"

    def judge(self, status, cost, bound, most):
        self.counts["solves"] += 1
        best, room = min(self.costs, default=math.inf), precision(self.size, most)
        assert bound <= best + room, f"bound {bound} is above the optimum {best}"
        assert cost is None or cost >= best - room, f"cost {cost} is below the optimum {best}"
        if status == "time_limit":
            self.leave_open()
        else:
            assert status in ("optimal", "infeasible"), status
            assert (math.inf if cost is None else cost) <= best + room, f"{cost} is not the optimum {best}"

    def leave_open(self):
        self.counts["open"] += 1
        self.too_slow.append(getattr(self.solver, "name", self.solver))
