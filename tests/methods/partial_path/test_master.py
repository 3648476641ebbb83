import pytest

import ppcg
from ppcg import Problem
from ppcg.bcp.tree import Tree
from ppcg.methods.links.cuts import link_cuts, subtour_cuts
from ppcg.methods.partial_path import master
from ppcg.methods.partial_path.size import by_length
from ppcg.methods.partial_path.tree import piece_model, piece_tree
from ppcg.methods.search import Search

from ...oracle import random_tour


def test_pieces_can_give_a_better_bound_than_arcs(monkeypatch):
    """The graph of docs/paper-study.md. Half a unit on every arc meets all subtour cuts and costs -3.5."""
    arcs = [(0, 2), (0, 3), (1, 3), (1, 4), (2, 1), (2, 4), (3, 1), (3, 2)]
    problem = Problem(5, arcs, [-1, 1, -2, 0, 0, -1, -2, -2], 0, 4)
    monkeypatch.setattr(Search, "offer", lambda *_: False)  # so that no arc is fixed
    monkeypatch.setattr(Tree, "branch", lambda *_: [])
    assert ppcg.solve(problem, "branch_and_cut").stats.root_bound == pytest.approx(-3.5)
    assert ppcg.solve(problem, ppcg.PartialPath(min_size=3, max_size=5)).stats.root_bound == pytest.approx(-2)


@pytest.mark.parametrize("least", [0, 3])
def test_reversible_pieces_have_the_same_bound_without_the_joints(least, monkeypatch):
    def root(problem):
        search = Search(problem)
        size = by_length(search.network, least, None, None)
        tree = piece_tree(piece_model(search, False, False), size, False, "first")
        tree.model.separators = [subtour_cuts, link_cuts]
        rows = len(tree.master.rows)
        tree.relax(tree.root, exhaustive=True)
        return search.stats.root_bound, rows

    monkeypatch.setattr(Search, "offer", lambda *_: False)
    tours = [random_tour(seed, 9) for seed in range(5)]
    roots = list(map(root, tours))
    monkeypatch.setattr(master, "_is_reversible", lambda *_: False)
    for (bound, rows), (full_bound, all_rows) in zip(roots, map(root, tours), strict=True):
        assert bound == pytest.approx(full_bound)
        assert rows == all_rows - 8
