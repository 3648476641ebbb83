"""Root column generation for vehicle routing on your own LP solver, here HiGHS.

python examples/highs_column_generation.py examples/routing.txt
"""

import math
import sys

import highspy
import numpy as np

import ppcg


def root_bound(problem: ppcg.Problem) -> float:
    """The value of the set-partitioning LP, or `inf` if it has no solution.

    Row v covers customer v, and the depot's row counts the routes. Column v leaves v unserved, at a penalty.
    That starts small and grows only as needed, so that a big-M for "no road" stays out of the LP.
    """
    n = problem.num_nodes
    master = highspy.Highs()
    master.silent()
    for v in range(n):
        lower, upper = (-math.inf, problem.metadata.get("vehicles", n)) if v == problem.source else (1, 1)
        master.addRow(lower, upper, 0, [], [])
        master.addCol(0, 0, math.inf, 1, [v], [1.0])
    sizes = np.abs([*problem.costs, *problem.node_costs])
    penalty, costs = sizes[sizes > 0].min(initial=1), []
    ceiling = 4 * n * sizes.max() + 1  # no solution costs as much

    pricer = ppcg.Pricer(problem)
    while True:
        unit = max(penalty, -min(costs, default=0)) / 1e5  # HiGHS's tolerances are absolute
        objective = np.array([penalty] * n + costs) / unit
        master.changeColsCost(len(objective), np.arange(len(objective)), objective)
        master.run()
        if master.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS ended with {master.getModelStatus()}")
        solution, value = master.getSolution(), master.getObjectiveValue() * unit
        found = pricer.price(np.array(solution.row_dual) * unit, threshold=-1e-6 * unit)
        for path in found.paths:
            rows = problem.arcs[path.arcs, 1]  # numbers, where `path.nodes` may be labels
            master.addCol(0, 0, math.inf, len(rows), rows, np.ones(len(rows)))
            costs.append(path.cost)
        if found.none_exists:
            if max(solution.col_value[:n]) < 1e-9:
                return value
            if value > ceiling:
                return math.inf
            penalty *= 10
        elif not found.paths:
            raise RuntimeError(f"pricing ended without a proof: {found.status}")


if __name__ == "__main__":
    print(f"root bound {root_bound(ppcg.read(sys.argv[1])):.10g}")
