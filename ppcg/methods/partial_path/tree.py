"""Puts the tree of the partial-path method together.

It branches on a node's visit (33) or else on an arc (34), which `LinkModel.splits` proposes. Since a piece
counts on its links, the master turns these into the rows over pieces (35) and (36). A side that is 0 needs no
row: its pieces are forbidden, and its arcs leave the pricing problem.
"""

from __future__ import annotations

from ...bcp.tree import Tree
from ..links.model import LinkModel
from ..search import Search
from .master import PieceFormulation
from .pieces import PieceRules, PieceVariables
from .size import PieceSize


def piece_model(search: Search, capacity_cuts: bool, completion_bounds: bool) -> LinkModel:
    return LinkModel(search, capacity_cuts, completion_bounds, extra=PieceVariables.needed(search.network))


def piece_tree(model: LinkModel, size: PieceSize, subset_rows: bool, leave_out: str) -> Tree:
    rules = PieceRules(size, model.lower, model.upper, subset_rows, subset_rows and leave_out == "last")
    return Tree(model, PieceFormulation(model.graph, rules, model.search))
