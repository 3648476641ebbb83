"""Puts the tree of the partial-path method together.

It branches on a node's visit (33) or else on an arc (34), which `LinkModel.splits` proposes. Since a piece
counts on its links, the master turns these into the rows over pieces (35) and (36). A side that is 0 needs no
row: its pieces are forbidden, and its arcs leave the pricing problem.
"""

from __future__ import annotations

from ...bcp.master import Prices
from ...bcp.tree import Tree
from ..links.model import LinkModel
from ..search import Search
from .half_listing import HalfListing
from .half_master import HalfFormulation
from .halves import HalfOptions, splitting_load
from .master import PieceFormulation
from .pieces import PieceRules, PieceVariables
from .size import PieceSize


def piece_model(search: Search, capacity_cuts: bool, completion_bounds: bool) -> LinkModel:
    return LinkModel(search, capacity_cuts, completion_bounds, extra=PieceVariables.needed(search.network))


def piece_tree(
    model: LinkModel, size: PieceSize, subset_rows: bool, leave_out: str, halves: HalfOptions | None = None
) -> Tree:
    """With `halves`, the pieces of this size serve only until the halves are listed."""
    rules = PieceRules(size, model.lower, model.upper, subset_rows, subset_rows and leave_out == "last")
    pieces = PieceFormulation(model.graph, rules, model.search)
    if halves is None or (load := splitting_load(model.graph.network)) is None:
        return Tree(model, pieces)
    listing = HalfListing(model, load, halves)
    if (first := listing.first()) is not None:
        return Tree(model, HalfFormulation(model, first))

    def successor(root_prices: Prices) -> HalfFormulation | None:
        listed = listing.after_a_round(root_prices)
        return None if listed is None else HalfFormulation(model, listed)

    return Tree(model, pieces, successor)
