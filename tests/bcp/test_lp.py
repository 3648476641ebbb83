import sys

import numpy as np
import pytest

from ppcg import SolverError
from ppcg.bcp import libclp
from ppcg.bcp.lp import LinearProgram, LpStatus


@pytest.fixture(autouse=True, params=["c", "cylp"])
def interface(request, monkeypatch):
    if request.param == "cylp":
        monkeypatch.setattr(libclp, "library", lambda: None)
    elif libclp.library() is None:
        assert sys.platform != "linux"
        pytest.skip("this wheel of cylp has no separate library")
    return request.param


@pytest.fixture(params=[True, False])
def lp(request):
    """min 3a + 4b with a >= 1 and a + b >= 3."""
    lp = LinearProgram(scaling=request.param)
    lp.add_rows([1, 3], np.inf)
    lp.add_columns([3, 4], ([0, 2, 3], [0, 1, 1], [1, 1, 1]))
    assert lp.solve() is LpStatus.OPTIMAL
    return lp


def test_solution_duals_and_basis(lp):
    assert lp.objective == pytest.approx(9)
    assert lp.values() == pytest.approx([3, 0])
    assert lp.duals() == pytest.approx([0, 3])
    assert lp.reduced_costs() == pytest.approx([0, 1])
    assert [side.tolist() for side in lp.basic()] == [[True, False], [True, False]]


def test_edits_take_effect(lp):
    def optimum(**options):
        assert lp.solve(**options) is LpStatus.OPTIMAL
        return pytest.approx(lp.objective)

    lp.add_rows([-np.inf], [2], ([0, 1], [0], [1]))
    assert optimum(dual=True) == 10
    lp.set_column_bounds(upper=[1.5, np.inf])
    assert optimum(dual=True) == 10.5
    lp.set_costs([3, 1])
    assert optimum() == 5
    lp.delete_rows([0, 0])
    assert optimum() == 3
    lp.set_row_bounds(lower=[1, -np.inf])
    assert optimum(dual=True) == 1
    lp.delete_columns([1])
    assert optimum() == 3
    lp.set_column_bounds(upper=0.5)
    assert lp.solve(dual=True) is LpStatus.INFEASIBLE


def test_a_restored_basis_needs_no_pivots(lp):
    basis = lp.basis()
    lp.set_column_bounds(upper=[1, np.inf])
    lp.solve(dual=True)
    lp.set_column_bounds(upper=np.inf)
    lp.restore(basis)
    assert (lp.solve(dual=True), lp.pivots) == (LpStatus.OPTIMAL, 0)


def test_a_long_solve_can_be_stopped_and_resumed():
    rng = np.random.default_rng(0)
    rows, columns = 150, 1500
    lp = LinearProgram()
    lp.add_rows(np.ones(rows), 1)
    entries = np.arange(columns + 1) * rows, np.tile(np.arange(rows), columns), rng.random(rows * columns)
    lp.add_columns(rng.random(columns), entries)
    assert (lp.solve(max_pivots=5), lp.pivots) == (LpStatus.STOPPED, 5)
    assert lp.solve(should_stop=lambda: True) is LpStatus.STOPPED
    assert lp.solve() is LpStatus.OPTIMAL
    assert lp.duals().sum() == pytest.approx(lp.objective)


@pytest.mark.parametrize(
    "edit",
    [
        lambda lp: lp.add_columns([np.nan]),
        lambda lp: lp.add_columns([1e30]),
        lambda lp: lp.add_columns([1], ([0, 1], [2], [1])),
        lambda lp: lp.add_rows([0], [1], ([0, 2], [0], [1])),
        lambda lp: lp.delete_columns([-1]),
        lambda lp: lp.set_costs([1]),
        lambda lp: lp.restore(lp.basis()[1:]),
        lambda lp: lp.set_column_bounds(upper=[1, 1, 1]),
    ],
)
def test_what_would_corrupt_clp_is_refused(lp, edit):
    with pytest.raises(SolverError):
        edit(lp)
