"""A picture of the routes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._support.files import FilePath
from .._support.validate import Floats
from ..errors import InputError
from ..formats.plot import check_image_path, draw_history, figure_to_draw_in, finish, name_nodes, shortened
from ..problem import Problem
from ..result import Status
from .arguments import checked_instance
from .instance import Instance
from .model.customers import Customers
from .model.legend import Dial, Legend
from .palette import route_colours
from .result import RootResult, RoutingResult, numbered_routes
from .summary import standing
from .timeline import draw_timeline
from .visits import driven_routes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED_NODES, _MOST_NAMED_TYPES = 60, 20
_MARKERS = "oDvP*<>p"
_FAINT = "#b4b9c0"


def plot(
    problem: Problem | Instance,
    result: RoutingResult | RootResult,
    path: FilePath | None = None,
    *,
    figure: Figure | None = None,
) -> Figure:
    """Draw the routes on the map and, for a result of `solve`, cost and bound over time.

    Each route has its colour, and each type its marker. The map also shows depots, stations, groups and the
    customers left out. Where the problem has a clock, a timeline of the vehicles follows.
    `path` and `figure` are as for `ppcg.plot`.

    Raises
    ------
    InputError
        If the problem has no coordinates, `result` is not of it, or the file cannot be written.
    ImportError
        If matplotlib is missing.
    """
    if path is not None:
        check_image_path(path)
    instance = checked_instance(problem)
    routes = numbered_routes(instance, result)
    maps = [own.problem.coordinates for own in instance.vehicle_types]
    if (points := next((own for own in maps if own is not None), None)) is None:
        raise InputError("a plot of routes needs the problem's coordinates")
    has_history = isinstance(result, RoutingResult)
    driven, colours = driven_routes(instance, result) if routes else [], route_colours(len(routes))
    timed = [own for own in driven if own.visits[0].start is not None]
    heights = [6.5, min(0.9 + 0.16 * len(timed), 7)][: 1 + bool(timed)]
    figure = figure_to_draw_in(figure, (11.5 if has_history else 7.5, sum(heights)))
    rows = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    grid = rows[0].subgridspec(1, 1 + has_history, width_ratios=[8, 3][: 1 + has_history])
    axes = figure.add_subplot(grid[0])
    _draw_routes(axes, instance, points, routes, colours)
    _draw_places(axes, instance, points, result.unserved or ())
    _add_legend(axes)
    status = str(result.status)
    if isinstance(result, RoutingResult):
        draw_history(figure.add_subplot(grid[1]), result.history, "best routes")
    elif result.status is Status.OPTIMAL:
        status = "root converged"
    if timed:
        dial = Dial(instance.vehicle_types[timed[0].vehicle_type].problem)
        draw_timeline(figure.add_subplot(rows[1]), driven, colours, dial)
    return finish(figure, instance.name, status, standing(instance, result)["cost"], path)


def _draw_routes(
    axes: Axes, instance: Instance, points: Floats, routes: list[tuple[int, list[int]]], colours: list[str]
) -> None:
    """The arcs at the depot would hide the rest, so they are faint. An arrow shows how each route starts."""
    open_ends = Legend.of(instance.vehicle_types[0].problem).open_ends
    counts, has_types = Counter(type_number for type_number, _ in routes), len(instance.vehicle_types) > 1
    rank_of, unnamed = {type_number: rank for rank, type_number in enumerate(sorted(counts))}, set(counts)
    for (type_number, nodes), color in sorted(zip(routes, colours, strict=True)):
        stops, rank, label = points[[v for v in nodes if v not in open_ends]], rank_of[type_number], None
        marker = _MARKERS[rank % len(_MARKERS)]
        if (
            (has_types or instance.vehicle_types[0].name)
            and type_number in unnamed
            and rank < _MOST_NAMED_TYPES
        ):
            unnamed.remove(type_number)
            name = shortened(instance.vehicle_types[type_number].name, 20)
            count = counts[type_number]
            label = f"type {type_number}{f', {name}' if name else ''}: {count} route{'s' * (count > 1)}"
        axes.plot(*stops.T, color=color, linewidth=0.8, linestyle="--", alpha=0.6)
        axes.plot(*points[nodes[1:-1]].T, color=color, marker=marker, markersize=4.5, label=label)
        tail, tip = np.array([[0.3, 0.7], [0.25, 0.75]]) @ stops[[0, min(len(stops) - 1, 1)]]
        axes.annotate("", tuple(tip), tuple(tail), arrowprops={"arrowstyle": "-|>", "color": color})


def _draw_places(axes: Axes, instance: Instance, points: Floats, unserved: Sequence[Hashable]) -> None:
    problems = [own.problem for own in instance.vehicle_types]
    customers, legend = Customers(problems), Legend.of(problems[0])
    drawn = sorted(set(range(len(points))).difference(legend.open_ends, legend.copies))
    axes.plot(*points[drawn].T, "o", markersize=3.5, color=_FAINT, zorder=1)
    groups = [group for group in customers.groups if group[-1] not in legend.copies]
    centres = [(node, points[list(group)].mean(axis=0)) for group in groups for node in group]
    if centres:
        spokes = np.concatenate([[points[node], centre, (np.nan, np.nan)] for node, centre in centres])
        axes.plot(*spokes.T, color=_FAINT, linewidth=0.8, zorder=1, label="group")
    left_out = customers.customer_of[[customers.node(name, "unserved") for name in unserved]]
    ends = sorted(set(customers.ends).intersection(drawn))
    sources = sorted({problem.source for problem in problems}.intersection(ends))
    targets = sorted(set(ends).difference(sources))
    for nodes, label, marker, size, fill in [
        (np.flatnonzero(np.isin(customers.customer_of, left_out)).tolist(), "left out", "x", 5, "none"),
        ([node for node in customers.stations if node not in legend.copies], "station", "^", 9, "none"),
        (sources, "start" if targets else "depot", "s", 8, "black"),
        (targets, "end", "s", 8, "white"),
    ]:
        if nodes:
            color = "#666666" if marker == "x" else "black"
            axes.plot(*points[nodes].T, marker, markersize=size, color=color, mfc=fill, label=label, zorder=4)
    if len(drawn) <= _MOST_NAMED_NODES:
        name_nodes(axes, problems[0], points, drawn)
    elif problems[0].node_labels:
        name_nodes(axes, problems[0], points, ends[:_MOST_NAMED_NODES])
    latitude = points[drawn, 1].mean() if legend.has_degrees else 0  # where a degree of longitude is shorter
    axes.set_aspect(1 / max(np.cos(np.radians(latitude)), 0.05), adjustable="datalim")
    axes.ticklabel_format(useOffset=False)


def _add_legend(axes: Axes) -> None:
    """Below the map, where it hides nothing. A depot alone needs none."""
    if len(axes.get_legend_handles_labels()[0]) > 1:
        legend = axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.05), ncols=4, fontsize=8, frameon=False
        )
        for text in legend.get_texts():
            text.set(parse_math=False, usetex=False)
