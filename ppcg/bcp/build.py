"""Puts a tree together for each of the two methods."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from .._labeling import Engine
from .._support.validate import Floats
from ..methods.search import Search
from .cuts import Separator, cover_cuts, link_cuts, multistar_cuts, subtour_cuts
from .graph import LinkGraph, knapsacks, may_wait
from .incumbent import Incumbent
from .links import LinkFormulation
from .piece_pricing import PieceRules, PieceVariables
from .piece_size import PieceSize
from .pieces import PieceFormulation
from .tree import Tree
from .window_cuts import WindowCuts

if TYPE_CHECKING:
    from ..methods.partial_path import PartialPath


def separators(graph: LinkGraph, lower: Floats, upper: Floats, capacity_cuts: bool = True) -> list[Separator]:
    """The cut families that fit a graph, given the bounds of each resource at each node."""
    network = graph.network
    found: list[Separator] = [subtour_cuts] if graph.directed else [subtour_cuts, link_cuts]
    for knapsack in knapsacks(network) if capacity_cuts else []:
        found += [partial(multistar_cuts, knapsack), partial(cover_cuts, knapsack)]
    for r, use in enumerate(network.use):
        if may_wait(network, r) or (use < 0).any():
            cuts = WindowCuts(graph, r, lower[r], upper[r])
            found += [cuts.late_stretch_cuts, cuts.reach_cuts, cuts.flow_cuts]
    return found


def link_tree(search: Search, capacity_cuts: bool) -> Tree:
    return _start(search, LinkGraph(search.network), capacity_cuts)[0]


def piece_tree(search: Search, method: PartialPath, size: PieceSize) -> Tree:
    graph = LinkGraph(search.network, extra=PieceVariables.needed(search.network))
    tree, lower, upper = _start(search, graph, method.capacity_cuts)
    rules = PieceRules(
        size, lower, upper, method.subset_rows, method.subset_rows and method.leave_out == "last"
    )
    tree.reformulate(PieceFormulation(graph, rules, search))
    return tree


def _start(search: Search, graph: LinkGraph, capacity_cuts: bool) -> tuple[Tree, Floats, Floats]:
    """A tree over links, after preprocessing and a first path, and the tightened windows."""
    engine = Engine(search.network, stop_flag=search.stop_flag)
    alive, lower, upper = engine.tightened()
    incumbent = Incumbent(graph, search, engine)
    incumbent.start()
    search.keep_arcs(alive)
    return (
        Tree(LinkFormulation(graph), separators(graph, lower, upper, capacity_cuts), incumbent),
        lower,
        upper,
    )
