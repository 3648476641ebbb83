"""Branch-and-price for vehicle routing: SCIP runs the tree, and ppcg prices.

    python examples/scip_branch_and_price.py examples/routing.txt

It branches on the flow of an arc. A row ties that flow to the routes, so ppcg gets its dual as an arc dual,
and the decisions of the branches as forbidden and forced arcs. Where a branch leaves the LP without a
solution, the same call with `farkas=True` prices SCIP's proof of that.
"""

import dataclasses
import sys
from collections.abc import Callable

import numpy as np
import pyscipopt as scip
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT

import ppcg

LARGEST_COST = 1e7  # that SCIP gets; its tolerances are absolute


class Master:
    """Each arc has an integer variable, tied to the routes by a row. The depot's row counts the routes."""

    def __init__(self, problem: ppcg.Problem) -> None:
        self.model = model = scip.Model()
        model.hideOutput()
        for configure in (model.setPresolve, model.setSeparating, model.setHeuristics):
            configure(SCIP_PARAMSETTING.OFF)
        model.disablePropagation()
        self.flows = [model.addVar(vtype="B") for _ in range(problem.num_arcs)]
        self.arc_rows = [model.addCons(-flow == 0, modifiable=True) for flow in self.flows]
        fleet = problem.metadata.get("vehicles", problem.num_nodes)
        self.node_rows = [
            model.addCons(scip.Expr() <= fleet if v == problem.source else scip.Expr() == 1, modifiable=True)
            for v in range(problem.num_nodes)
        ]
        self.routes: list[tuple[scip.Variable, ppcg.Column]] = []
        model.includePricer(RoutePricer(problem, self), "routes", "elementary routes by ppcg")


class RoutePricer(scip.Pricer):
    def __init__(self, problem: ppcg.Problem, master: Master) -> None:
        self.problem, self.master = problem, master
        self.pricer = ppcg.Pricer(problem)

    def pricerinit(self) -> None:
        self.flows = [self.model.getTransformedVar(flow) for flow in self.master.flows]
        self.arc_rows = [self.model.getTransformedCons(row) for row in self.master.arc_rows]
        self.node_rows = [self.model.getTransformedCons(row) for row in self.master.node_rows]

    def pricerredcost(self) -> dict:
        return self.add_routes(self.model.getDualsolLinear, farkas=False)

    def pricerfarkas(self) -> dict:
        return self.add_routes(self.model.getDualfarkasLinear, farkas=True)

    def add_routes(self, dual_of: Callable[[scip.Constraint], float], farkas: bool) -> dict:
        found = self.pricer.price(
            [*map(dual_of, self.node_rows)],
            arc_duals=[*map(dual_of, self.arc_rows)],
            forbidden_arcs=[arc for arc, flow in enumerate(self.flows) if flow.getUbLocal() < 0.5],
            forced_arcs=[arc for arc, flow in enumerate(self.flows) if flow.getLbLocal() > 0.5],
            farkas=farkas,
        )
        for path in found.paths:
            variable = self.model.addVar(obj=path.cost, pricedVar=True)
            for arc in path.arcs:
                self.model.addConsCoeff(self.arc_rows[arc], variable, 1)
                self.model.addConsCoeff(self.node_rows[self.problem.arcs[arc, 1]], variable, 1)
            self.master.routes.append((variable, path))
        return {"result": SCIP_RESULT.SUCCESS if found.paths or found.none_exists else SCIP_RESULT.DIDNOTRUN}


def optimal_routes(problem: ppcg.Problem) -> tuple[list[ppcg.Column], int]:
    """The routes of a proven optimum, and the number of nodes in the tree. It raises if there is none."""
    costs = problem.costs + problem.node_costs[problem.arcs[:, 1]]
    unit = max(np.abs(costs[costs != 0]).min(initial=1), -costs.min(initial=0) / LARGEST_COST)
    while True:
        # A big-M is cut down to size. An optimum that avoids all such arcs is the true one.
        master = Master(problem.replace(costs=np.minimum(costs / unit, LARGEST_COST), node_costs=None))
        model = master.model
        model.optimize()
        if model.getStatus() != "optimal":
            raise RuntimeError(f"SCIP ended with status {model.getStatus()}")
        used = {tuple(path.arcs): path for weight, path in master.routes if model.getVal(weight) > 1e-4}
        if all(costs[path.arcs].max() / unit <= LARGEST_COST for path in used.values()):
            routes = [dataclasses.replace(path, cost=float(costs[path.arcs].sum())) for path in used.values()]
            return routes, model.getNNodes()
        unit *= 100


if __name__ == "__main__":
    routes, nodes = optimal_routes(ppcg.read(sys.argv[1]))
    print(f"optimum {sum(route.cost for route in routes):.10g}, proven in {nodes} nodes")
    for route in routes:
        print(*route.nodes)
