"""Watches real searches, and checks each cut, bound, fixing and branch against every feasible path."""

from collections import Counter
from functools import partial

import numpy as np
import pytest

import ppcg
from ppcg.bcp.tree import Tree

from ...oracle import feasible_paths
from .settings import SETTINGS, fitted, problems


class Watcher:
    def __init__(self, monkeypatch):
        self.seen = Counter()
        run = Tree.run

        def watched_run(tree):
            self.attach(tree)
            return run(tree)

        monkeypatch.setattr(Tree, "run", watched_run)

    def solve(self, problem, method):
        self.problem = problem
        ppcg.solve(problem, method)

    def attach(self, tree):
        self.tree, graph = tree, tree.model.graph
        network = graph.network
        paths = [np.searchsorted(network.origin, path) for path in feasible_paths(self.problem)]
        paths = [path for path in paths if len(path) >= graph.fewest_links]
        self.costs = np.array([network.cost[path].sum() for path in paths])
        self.points = np.zeros((len(paths), graph.width), bool)
        for point, path in zip(self.points, paths, strict=True):
            point[network.tail[path]] = point[graph.variable_of[path]] = True
        self.seen["directed" if graph.directed else "undirected"] += 1
        self.check_rows(tree.model.base_rows(), "base")
        tree.model.separators = [partial(self.separate, separator) for separator in tree.model.separators]
        tree.relax = partial(self.relax, tree.relax)
        tree.branch = partial(self.branch, tree.branch)
        tree.model.follow = partial(self.follow, tree.model.follow)
        tree.reformulate = partial(self.reformulate, tree.reformulate)
        self.watch_columns(tree.formulation)

    def watch_columns(self, formulation):
        formulation.price = partial(self.price, formulation.price)
        formulation.separate = partial(self.separate_own, formulation.separate)

    def reformulate(self, reformulate, formulation):
        self.watch_columns(formulation)
        reformulate(formulation)

    def within(self, allowed, decisions=()):
        inside = ~self.points[:, ~allowed].any(axis=1)
        for variables, least, most in decisions:
            total = self.points[:, list(variables)].sum(axis=1)
            inside &= (least <= total) & (total <= most)
        return inside

    def in_node(self, node):
        return self.within(node.allowed(np.ones(self.points.shape[1], bool)), node.decisions)

    def check_rows(self, rows, family):
        self.seen[family] += len(rows)
        if len(rows):
            for point in self.points[self.within(self.tree.alive) & (self.costs <= self.tree.model.cutoff)]:
                assert rows.violation(point.astype(float)).max() < 1e-12, family
        return rows

    def separate(self, separator, support):
        return self.check_rows(separator(support), separator.__name__)

    def follow(self, follow, *args, **options):
        return self.check_rows(follow(*args, **options), "failed_path")

    def separate_own(self, separate, *args):
        # These rows are on pieces, not on paths; an invalid one shows in the bounds.
        rows = separate(*args)
        self.seen["subset_rows"] += len(rows)
        return rows

    def price(self, price, master, prices, allowed):
        priced = price(master, prices, allowed)
        inside = self.within(allowed, self.node.decisions) & (self.costs <= self.tree.model.cutoff)
        least_cost = np.where(self.points[inside], self.costs[inside, None], np.inf).min(
            axis=0, initial=np.inf
        )
        assert priced.bound <= least_cost.min() + 1e-12
        assert (priced.bound_with <= least_cost + 1e-12).all()
        self.seen["columns"] += priced.added
        return priced

    def relax(self, relax, node):
        self.node = node
        relaxed = relax(node)
        kept = np.zeros(len(self.costs), bool) if relaxed is None else self.within(relaxed[1])
        lost = self.in_node(node) & ~kept
        assert (self.costs[lost] >= self.tree.model.search.cost - 1e-9).all()
        self.seen["pruned" if relaxed is None else "fixed"] += lost.sum()
        return relaxed

    def branch(self, branch, node, point, allowed):
        before = self.within(allowed, node.decisions)
        first, second = children = branch(node, point, allowed)
        assert (self.in_node(first).astype(int) + self.in_node(second) == before).all()
        self.seen[
            "node_branch" if first.branch[0].variables[0] < self.tree.model.graph.num_nodes else "link_branch"
        ] += 1
        return children


TREE_EVENTS = {"directed", "undirected", "pruned", "node_branch", "subtour_cuts"}
CUTS = {
    "link_cuts",
    "multistar_cuts",
    "cover_cuts",
    "late_stretch_cuts",
    "reach_cuts",
    "flow_cuts",
    "failed_path",
    "detour_cuts",
    "blossom_cuts",
    "passage_cuts",
}


@pytest.mark.parametrize(
    ("name", "count", "events"),
    [
        ("cut", 70, CUTS | {"fixed", "link_branch"}),
        ("length-3-5-rows-last", 20, {"columns", "subset_rows"}),
        ("length-2-3-rows", 20, {"columns", "subset_rows", "link_branch"}),
        ("resource-range-rows-last", 60, {"columns", "fixed"}),
    ],
)
def test_no_path_is_lost(name, count, events, monkeypatch, no_heuristics):
    watcher = Watcher(monkeypatch)
    for problem in problems(count):
        if method := fitted(SETTINGS[name], problem):
            watcher.solve(problem, method)
    assert set(+watcher.seen) >= TREE_EVENTS | events
