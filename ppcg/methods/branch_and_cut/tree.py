"""Puts the tree of branch-and-cut together."""

from __future__ import annotations

from ...bcp.tree import Tree
from ..links.model import LinkModel
from ..search import Search
from .columns import LinkFormulation


def link_tree(search: Search, capacity_cuts: bool, completion_bounds: bool) -> Tree:
    model = LinkModel(search, capacity_cuts, completion_bounds)
    return Tree(model, LinkFormulation(model.graph))
