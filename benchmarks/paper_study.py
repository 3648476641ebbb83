"""Repeats Jepsen and Petersen's study and measures their two open questions. Needs matplotlib."""

from __future__ import annotations

import argparse
import time
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean, geometric_mean

import matplotlib.pyplot as plt
import numpy as np

import ppcg
from ppcg import BranchAndCut, PartialPath
from ppcg.bcp.tree import Tree
from ppcg.methods.branch_and_cut.columns import LinkFormulation
from ppcg.methods.branch_and_cut.tree import link_tree
from ppcg.methods.links.cuts import link_cuts, subtour_cuts
from ppcg.methods.links.model import LinkModel
from ppcg.methods.partial_path.half_listing import HalfListing
from ppcg.methods.partial_path.halves import HalfOptions, Halves, splitting_load
from ppcg.methods.partial_path.master import PieceFormulation
from ppcg.methods.partial_path.tree import piece_model, piece_tree
from ppcg.methods.search import Search

from .piece_covers import CoveredPieces
from .support import sets
from .support.cases import Case, tour_among
from .support.measure import warm_up
from .support.tables import print_heading, print_row, shown

TABLE_1_CASE = "E-n30-k3-5"
LENGTHS = [(0, 3), (0, 4), (0, 5), (0, 6), (2, 3), (2, 4), (3, 5)]
PIECES = [3, 4, 5, 6, 8, 10, 15]
# The paper's LP methods have no completion bounds, which on its small cases leave little to a tree.
METHODS = {
    "`branch_and_cut`": BranchAndCut(completion_bounds=False),
    "`labeling`": "labeling",
    "`partial_path`": PartialPath(completion_bounds=False),
    "Length ≤ 3": PartialPath(max_size=3, completion_bounds=False),
    "Load, 10 pieces": PartialPath(bounded_on="load", pieces=10, completion_bounds=False),
    "`branch_and_cut`, defaults": BranchAndCut(),
    "`partial_path`, defaults": PartialPath(),
}
LINE_STYLES = ["-", "-", "--", "-.", ":", "-", "--"]
HALVES_SETS = ["paper", "spprclib", "roberti"]
WIDE_CUSTOMERS = 20


class BoundOnly(Search):
    """Takes no path, so no arc is fixed and the root bound is that of the relaxation itself."""

    def offer(self, arcs: object) -> bool:
        return False


@dataclass(frozen=True)
class Root:
    """A relaxation to measure."""

    method: BranchAndCut | PartialPath
    subtours_only: bool = False
    covers: bool = False

    def bound(self, case: Case, limit: float) -> float | None:
        """With the cuts separated to the end, or None if that takes longer than `limit`."""
        search, method = BoundOnly(case.problem, time_limit=limit), self.method
        if isinstance(method, BranchAndCut):
            tree = link_tree(search, method.capacity_cuts, completion_bounds=False)
        else:
            size = method._piece_size(case.problem, search.network)
            model = piece_model(search, method.capacity_cuts, completion_bounds=False)
            tree = piece_tree(model, size, method.subset_rows, method.leave_out)
        if self.subtours_only:
            tree.model.separators = [
                cuts for cuts in tree.model.separators if cuts in (subtour_cuts, link_cuts)
            ]
        elif isinstance(method, PartialPath):  # the many cuts are found sooner on arcs
            graph, rules = tree.formulation.graph, tree.formulation._rules
            tree.reformulate(LinkFormulation(graph))
            tree.relax(tree.root)
            tree.reformulate((CoveredPieces if self.covers else PieceFormulation)(graph, rules, search))
        tree.relax(tree.root, exhaustive=True)
        return None if search.status else search.stats.root_bound


@dataclass(frozen=True, kw_only=True)
class SwitchedHalves(PartialPath):
    """The defaults, but for the switches of the list."""

    options: HalfOptions

    def _run(self, problem: ppcg.Problem, search: Search) -> None:
        model, size = piece_model(search, True, True), self._piece_size(problem, search.network)
        if piece_tree(model, size, False, "first", self.options).run():
            search.prove(self.name)


class ArcsOfHalves(BranchAndCut):
    """Lists the halves too, but only to remove the arcs that none has. So it shows what their master adds."""

    def _run(self, problem: ppcg.Problem, search: Search) -> None:
        model = LinkModel(search, True, True)
        listing = HalfListing(model, splitting_load(search.network), HalfOptions())

        def on_arcs_of(halves: Halves | None) -> LinkFormulation | None:
            if halves is None:
                return None
            is_used = np.zeros(model.graph.width, bool)
            is_used[halves.columns.indices] = True
            search.keep_arcs(model.graph.alive_arcs(is_used))
            model.alive()
            return LinkFormulation(model.graph)

        if first := on_arcs_of(listing.first()):
            tree = Tree(model, first)
        else:
            tree = Tree(model, LinkFormulation(model.graph), lambda p: on_arcs_of(listing.after_a_round(p)))
        if tree.run():
            search.prove(self.name)


HALVES_VARIANTS = {
    "`branch_and_cut`": BranchAndCut(),
    "`partial_path`": PartialPath(),
    "No list (`max_size=2`)": PartialPath(max_size=2),
    "Every order of a half's nodes": SwitchedHalves(options=HalfOptions(best_orders=False)),
    "No mates": SwitchedHalves(options=HalfOptions(mates=False)),
    "No reduced costs in the listing": SwitchedHalves(options=HalfOptions(reduced_costs=False)),
    "The arc LP on the list's arcs": ArcsOfHalves(),
}


def number(bound: float | None) -> str:
    return "-" if bound is None else f"{bound:.3f}"


def table_1(cases: list[Case], limit: float) -> None:
    """As in the paper: subtour cuts only."""
    case = next(case for case in cases if case.name == TABLE_1_CASE)
    arc_bound = Root(BranchAndCut(), subtours_only=True).bound(case, limit)
    print(f"\nTable 1: {case.name}, optimum {case.answer:g}, arc LP {number(arc_bound)}")
    print_heading("Pieces", "Root bound", "Time (s)", "Root bound, SR", "Time, SR (s)")
    settings = {f"Load, {k} pieces": PartialPath(bounded_on="load", pieces=k) for k in PIECES}
    settings |= {f"Length {max(a, 1)} to {b}": PartialPath(min_size=a, max_size=b) for a, b in LENGTHS}
    for name, setting in settings.items():
        cells = [name]
        for subset_rows in False, True:
            method = replace(setting, subset_rows=subset_rows, capacity_cuts=False, completion_bounds=False)
            seconds = case.processor_seconds(method, limit)
            cells += [number(Root(method).bound(case, limit)), shown(seconds, limit)]
        print_row(cells)


def table_2(cases: list[Case], limit: float, picture: Path) -> None:
    print("\nTable 2: seconds to a proof")
    print_heading("Case", *METHODS)
    times = []
    for case in cases:
        row = [case.processor_seconds(method, limit) for method in METHODS.values()]
        print_row([case.name, *(shown(seconds, limit) for seconds in row)])
        times.append([np.inf if seconds is None else seconds for seconds in row])
    means = [geometric_mean(column) for column in np.minimum(times, limit).T]
    print_row(["Geometric mean", *(f"{mean:.3f}" for mean in means)])
    print_row(["Against `branch_and_cut`", *(f"{mean / means[0]:.2f}" for mean in means)])
    draw_profile(np.array(times), picture)


def seconds_and_nodes(
    case: Case, method: BranchAndCut | PartialPath, limit: float
) -> tuple[float, int, bool]:
    """Of one run on one thread, and whether it gave a proof."""
    start = time.process_time()
    result = ppcg.solve(case.problem, method, time_limit=limit, threads=1)
    seconds = time.process_time() - start
    if fault := case.fault(result):
        raise SystemExit(f"{case.name}: {fault}")
    return seconds, result.stats.nodes, result.status == "optimal"


def halves_table(name: str, cases: list[Case], limit: float) -> None:
    """The variants take turns on each case, so that a change in the machine's load meets them all."""
    print(f"\nHalves on {name}: geometric means over {len(cases)} cases")
    runs = np.array([[seconds_and_nodes(case, m, limit) for m in HALVES_VARIANTS.values()] for case in cases])
    print_heading("Variant", "Proven", "Time (s)", "Ratio", "Nodes", "Faster on", "Largest ratio")
    for variant, (seconds, nodes, proven) in zip(HALVES_VARIANTS, runs.transpose(1, 2, 0), strict=True):
        ratios = seconds / runs[:, 0, 0]
        means = (
            f"{geometric_mean(seconds):.3f}",
            f"{geometric_mean(ratios):.2f}",
            f"{geometric_mean(nodes):.1f}",
        )
        print_row(
            [variant, f"{proven.sum():g}", *means, str(np.count_nonzero(ratios < 1)), f"{ratios.max():.2f}"]
        )


def draw_profile(times: np.ndarray, picture: Path) -> None:
    ratios = times / times.min(axis=1, keepdims=True)
    right = 2 * ratios[np.isfinite(ratios)].max()
    figure, ax = plt.subplots(figsize=(7, 3.6), layout="constrained")
    for name, column, style in zip(METHODS, ratios.T, LINE_STYLES, strict=True):
        steps = np.concatenate([[1], np.sort(column[np.isfinite(column)]), [right]])
        solved = [np.count_nonzero(column <= step) for step in steps]
        ax.step(steps, solved, style, where="post", label=name.replace("`", ""))
    ax.set(
        xscale="log", xlim=(1, right), xlabel="Time over that of the fastest method", ylabel="Cases proven"
    )
    ax.legend(loc="lower right")
    figure.savefig(picture, dpi=110)


def draw_smallest_gap(picture: Path) -> None:
    """The graph on which tests/methods/partial_path/test_master.py shows that pieces beat the arc LP."""
    places = {"s": (0, 0), "a": (1, 0.7), "b": (1, -0.7), "c": (2, -0.7), "t": (3, 0)}
    costs = {"sa": -1, "sb": 1, "ba": -2, "bc": -2, "cb": -2, "ac": 0, "at": -1, "ct": 0}
    panels = {"Arc LP: ½ on every arc, cost -3.5": costs, "Pieces: the path s a t, cost -2": ("sa", "at")}
    figure, axes = plt.subplots(1, 2, figsize=(8, 2.8), layout="constrained")
    for ax, (title, used) in zip(axes, panels.items(), strict=True):
        for arc, cost in costs.items():
            start, end = (np.array(places[node]) for node in arc)
            bend = 0.35 * (arc[::-1] in costs)
            style = {"arrowstyle": "-|>", "shrinkA": 13, "shrinkB": 13, "connectionstyle": f"arc3,rad={bend}"}
            ax.annotate(
                "", end, start, arrowprops=style | {"color": "C0" if arc in used else "0.75", "lw": 2}
            )
            middle = (start + end) / 2 + bend / 2 * (end - start)[::-1] * [1, -1]
            ax.text(*middle, cost, ha="center", va="center", bbox={"fc": "white", "ec": "none", "pad": 1})
        for node, place in places.items():
            ax.text(
                *place, node, ha="center", va="center", size=13, bbox={"boxstyle": "circle", "fc": "white"}
            )
        ax.set(title=title, xlim=(-0.3, 3.3), ylim=(-1.05, 0.95), aspect="equal")
        ax.axis("off")
    figure.savefig(picture, dpi=110)


def gap_table(title: str, cases: list[Case], base: Root, columns: dict[str, Root], limit: float) -> None:
    """A cell is the share that its relaxation closes of the gap that `base` leaves."""
    print(f"\n{title}")
    print_heading("Case", "Optimum", "Arc LP", *columns)
    shares: dict[str, list[float]] = {name: [] for name in columns}
    for case in cases:
        lowest, cells = base.bound(case, limit), []
        has_gap = lowest is not None and case.answer - lowest > 1e-3
        for name, root in columns.items():
            bound = root.bound(case, limit) if has_gap else None
            if bound is not None:
                shares[name].append(max(min(bound, case.answer) - lowest, 0) / (case.answer - lowest))
            cells.append("-" if bound is None else f"{shares[name][-1]:.1%}")
        print_row([case.name, f"{case.answer:g}", number(lowest), *cells])
    print_row(["Mean", "", "", *(f"{fmean(share):.1%}" if share else "-" for share in shares.values())])


def best_customers(path: Path) -> Case:
    """A wide-window case cut down to its most profitable customers, so that its optimum can be proven."""
    problem = ppcg.read(path)
    nodes = np.append(0, 1 + np.sort(np.argsort(problem.node_costs[1:], kind="stable")[:WIDE_CUSTOMERS]))
    small = tour_among(problem, nodes)
    return Case(path.stem, small, ppcg.solve(small, "labeling").cost, is_proven=True)


def gaps(cases: list[Case], wide: Path, limit: float) -> None:
    base, ranged = (
        Root(BranchAndCut(), subtours_only=True),
        PartialPath(min_size=2, max_size=3, subset_rows=True),
    )
    by_length = {"Length ≤ 3": Root(PartialPath(max_size=3), True), "Length 2 to 3, SR": Root(ranged, True)}
    by_load = {"Load, 10 pieces": Root(PartialPath(bounded_on="load", pieces=10), True)}
    with_cuts = {"All cuts": Root(BranchAndCut()), "All cuts, length 2 to 3, SR": Root(ranged)}
    title = "Gap closed over the arc LP with subtour cuts"
    gap_table(title, cases, base, by_length | by_load | with_cuts, limit)
    small = [best_customers(path) for path in sorted(wide.glob("*.vrp"))]
    gap_table(f"{title}, wide windows", small, base, by_length | with_cuts, limit)


def covers(cases: list[Case], limit: float) -> None:
    columns = {}
    for pieces in 6, 10:
        method = PartialPath(bounded_on="load", pieces=pieces)
        columns |= {
            f"Load, {pieces} pieces": Root(method),
            f"{pieces} with covers": Root(method, covers=True),
        }
    gap_table("Gap closed over the arc LP with all cuts", cases, Root(BranchAndCut()), columns, limit)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parts = ["table1", "table2", "halves", "gaps", "covers"]
    sets.add_data_argument(parser)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument(
        "--time-limit", type=float, default=20.0, help="seconds per solve in Table 2 and with halves"
    )
    parser.add_argument("--root-limit", type=float, default=4.0, help="seconds per run in the other tables")
    parser.add_argument("--pictures", type=Path, default=Path(__file__).parents[1] / "docs", help="a folder")


def run(options: argparse.Namespace) -> None:
    cases = list(sets.cases_in(sets.locate("paper", options.data)))
    warm_up(["partial_path"])
    if "table1" in options.parts:
        table_1(cases, options.root_limit)
    if "table2" in options.parts:
        table_2(cases, options.time_limit, options.pictures / "profile.png")
    if "halves" in options.parts:
        for name in HALVES_SETS:
            halves_table(name, list(sets.cases_in(sets.locate(name, options.data))), options.time_limit)
    if "gaps" in options.parts:
        draw_smallest_gap(options.pictures / "smallest-gap.png")
        gaps(cases, options.data / "wide", options.root_limit)
    if "covers" in options.parts:
        covers(cases, options.root_limit)
