"""Root column generation for vehicle routing on your own LP solver, here HiGHS.

python examples/highs_column_generation.py examples/routing.txt
"""

import sys

import highspy
import numpy as np

import ppcg

UNSERVED_COST = 1e5


def root_bound(problem: ppcg.Problem) -> float:
    """The depot is node 0, so customer v has row v - 1."""
    master = highspy.Highs()
    master.silent()
    for row in range(problem.num_nodes - 1):
        master.addRow(1, 1, 0, [], [])
        master.addCol(UNSERVED_COST, 0, highspy.kHighsInf, 1, [row], [1.0])  # feasible from the start

    pricer = ppcg.Pricer(problem)
    while True:
        master.run()
        found = pricer.price([0, *master.getSolution().row_dual], max_paths=50)
        if found.none_exists:
            return master.getObjectiveValue()
        if not found.paths:
            raise RuntimeError(f"pricing ended without a proof: {found.status}")
        for path in found.paths:
            rows = np.array(path.nodes[1:-1]) - 1
            master.addCol(path.cost, 0, highspy.kHighsInf, len(rows), rows, np.ones(len(rows)))


if __name__ == "__main__":
    print(f"root bound {root_bound(ppcg.read(sys.argv[1])):.4f}")
