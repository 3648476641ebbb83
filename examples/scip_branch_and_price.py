"""Branch-and-price for vehicle routing: SCIP runs the tree, and ppcg prices.

    python examples/scip_branch_and_price.py examples/routing.txt

It branches on the flow of an arc. A row ties that flow to the routes, so ppcg gets its dual as an arc dual,
and the decisions of the branches as forbidden and forced arcs.
"""

import sys
from collections.abc import Callable

import numpy as np
import pyscipopt as scip
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT

import ppcg


class Master:
    """The depot is node 0. Each arc has an integer variable, tied to the routes by a row."""

    def __init__(self, problem: ppcg.Problem) -> None:
        self.model = model = scip.Model()
        model.hideOutput()
        for configure in (model.setPresolve, model.setSeparating, model.setHeuristics):
            configure(SCIP_PARAMSETTING.OFF)
        model.disablePropagation()
        self.flows = [model.addVar(vtype="B") for _ in range(problem.num_arcs)]
        self.arc_rows = [model.addCons(-flow == 0, modifiable=True) for flow in self.flows]
        self.node_rows = [
            model.addCons(scip.Expr() == 1, modifiable=True) for _ in range(1, problem.num_nodes)
        ]
        self.routes: list[tuple[scip.Variable, ppcg.Column]] = []
        model.includePricer(RoutePricer(problem, self), "routes", "elementary routes by ppcg")


class RoutePricer(scip.Pricer):
    def __init__(self, problem: ppcg.Problem, master: Master) -> None:
        self.problem, self.master, self.pricer = problem, master, ppcg.Pricer(problem)

    def pricerinit(self) -> None:
        self.flows = [self.model.getTransformedVar(flow) for flow in self.master.flows]
        self.arc_rows = [self.model.getTransformedCons(row) for row in self.master.arc_rows]
        self.node_rows = [self.model.getTransformedCons(row) for row in self.master.node_rows]

    def pricerredcost(self) -> dict:
        return self.add_routes(self.model.getDualsolLinear, 0.0)

    def pricerfarkas(self) -> dict:
        """An infeasible LP is mended by routes that are priced without their costs."""
        return self.add_routes(self.model.getDualfarkasLinear, self.problem.costs)

    def add_routes(self, dual_of: Callable[[scip.Constraint], float], discount: float | np.ndarray) -> dict:
        found = self.pricer.price(
            [0, *map(dual_of, self.node_rows)],
            arc_duals=np.array([*map(dual_of, self.arc_rows)]) + discount,
            forbidden_arcs=[arc for arc, flow in enumerate(self.flows) if flow.getUbLocal() < 0.5],
            forced_arcs=[arc for arc, flow in enumerate(self.flows) if flow.getLbLocal() > 0.5],
        )
        for path in found.paths:
            variable = self.model.addVar(obj=path.cost, pricedVar=True)
            for row in [self.node_rows[v - 1] for v in path.nodes[1:-1]] + [
                self.arc_rows[a] for a in path.arcs
            ]:
                self.model.addConsCoeff(row, variable, 1)
            self.master.routes.append((variable, path))
        return {"result": SCIP_RESULT.SUCCESS if found.paths or found.none_exists else SCIP_RESULT.DIDNOTRUN}


def optimal_routes(problem: ppcg.Problem) -> tuple[list[ppcg.Column], int]:
    """The routes of a proven optimum, and the number of nodes in the tree."""
    master = Master(problem)
    master.model.optimize()
    if master.model.getStatus() != "optimal":
        raise RuntimeError(f"SCIP ended with status {master.model.getStatus()}")
    used = {tuple(path.arcs): path for weight, path in master.routes if master.model.getVal(weight) > 1e-6}
    return list(used.values()), master.model.getNNodes()


if __name__ == "__main__":
    routes, nodes = optimal_routes(ppcg.read(sys.argv[1]))
    print(f"optimum {sum(route.cost for route in routes):.1f}, proven in {nodes} nodes")
    for route in routes:
        print(*route.nodes)
