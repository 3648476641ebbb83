import pytest

import ppcg
from ppcg import Problem
from ppcg.bcp.tree import Tree
from ppcg.methods.search import Search


def test_pieces_can_give_a_better_bound_than_arcs(monkeypatch):
    """The graph of docs/paper-study.md. Half a unit on every arc meets all subtour cuts and costs -3.5."""
    arcs = [(0, 2), (0, 3), (1, 3), (1, 4), (2, 1), (2, 4), (3, 1), (3, 2)]
    problem = Problem(5, arcs, [-1, 1, -2, 0, 0, -1, -2, -2], 0, 4)
    monkeypatch.setattr(Search, "offer", lambda *_: False)  # so that no arc is fixed
    monkeypatch.setattr(Tree, "branch", lambda *_: [])
    assert ppcg.solve(problem, "branch_and_cut").stats.root_bound == pytest.approx(-3.5)
    assert ppcg.solve(problem, ppcg.PartialPath(min_size=3, max_size=5)).stats.root_bound == pytest.approx(-2)
