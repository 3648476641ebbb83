"""What a compiled rule raises comes out of every front door."""

import numpy as np
import pytest

import ppcg
from ppcg import rules, vrp

numba = pytest.importorskip("numba")


class OwnError(Exception):
    pass


def raising(error):
    def extend(state, arc, tail, head, data):
        if head == 2:
            raise error("mine")
        return 0.0

    return extend


def out_of_bounds(state, arc, tail, head, data):
    return state[1 if head == 2 else 0]


SIGNATURE = "float64(float64[::1], int64, int64, int64, none)"
CASES = {
    "inlined": (numba.njit(inline="always"), raising(ValueError), ValueError),
    "own class": (numba.njit(inline="always", fastmath=True), raising(OwnError), OwnError),
    "bounds": (numba.njit(inline="always", boundscheck=True), out_of_bounds, IndexError),
    "memory": (lambda extend: numba.njit(SIGNATURE, nogil=True)(extend), raising(MemoryError), MemoryError),
    "solver": (numba.njit, raising(ppcg.SolverError), ppcg.SolverError),
}


@pytest.mark.parametrize("case", CASES)
def test_an_exception_comes_out(case):
    compiled, extend, error = CASES[case]
    rule = rules.Custom([0], compiled(extend), "less")
    problem = ppcg.Problem.from_matrix([[0, -1, 50], [0, 0, 50], [0, 0, 0]], 0, 0, rules=[rule])
    for call in (
        lambda: ppcg.solve(problem),
        lambda: ppcg.Pricer(problem).price(np.zeros(3)),
        lambda: ppcg.Pricer(problem).k_best(np.zeros(3), 1),
        lambda: ppcg.Pricer(problem).useless_arcs(np.zeros(3), 0),
        lambda: vrp.solve(problem, threads=1),
        lambda: vrp.evaluate(problem, [[1, 2]]),
        lambda: rules.find_counterexample(problem),
    ):
        with pytest.raises(error, match=r"mine|out of bounds"):
            call()
