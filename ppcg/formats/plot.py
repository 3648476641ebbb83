"""Pictures of a result."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.extras import require
from .._support.files import FilePath, file_name, replace_file
from .._support.printing import number_text, printable
from .._support.validate import Floats
from ..errors import InputError
from ..problem import Problem, Resource
from ..result import Progress, Result
from ..rules import Custom, Duration, Lateness, MixedLoad, Pairs, RideTime, Rule
from ..rules.base import requests_of
from ..rules.together import emptied_at, scheduled_clocks
from .plot_marks import draw_marks, windows_along

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PATH, _LIMIT, _BOUND, _FAINT = "#1f6fb4", "#c8402f", "#2e8b57", "#b4b9c0"
_MOST_RESOURCES = _MOST_RULES = 6
# By kind: the key of its report that is drawn, and the panel's name.
_RULE_PANELS = {
    "Pairs": ("on_board", "requests on board"),
    "MixedLoad": ("load", "load on board"),
    "Duration": ("schedule", "shortest shift"),
    "Lateness": ("lateness", "lateness"),
    "RideTime": ("ride", "ride time"),
    "Custom": ("state", "custom state"),
}
_MOST_NAMED_NODES = 40
_MOST_DOTS = 20_000
_IMAGE_TYPES = ("png", "svg", "pdf")


def plot(
    problem: Problem, result: Result, path: FilePath | None = None, *, figure: Figure | None = None
) -> Figure:
    """Draw the path on the map, its resources and rules, and cost and bound over time.

    The map needs `problem.coordinates`. Of more than six resources, those nearest their limits are drawn.

    Parameters
    ----------
    path
        A .png, .svg or .pdf file to save the picture in.
    figure
        An empty matplotlib figure to draw in, such as `pyplot.figure()`. By default a new one.

    Raises
    ------
    InputError
        If `result` is not of `problem`, or the file cannot be written.
    ImportError
        If matplotlib is missing.
    """
    if path is not None:
        check_image_path(path)
    nodes = _path_nodes(problem, result)
    resources = _tightest(problem, result) if nodes else []
    reports = [
        pair for pair in zip(problem.rules, result.rules, strict=False) if pair[0].kind in _RULE_PANELS
    ]
    has_map, rows = problem.coordinates is not None, len(resources) + len(reports[:_MOST_RULES]) + 1
    figure = figure_to_draw_in(figure, (12 if has_map else 7, max(2 * rows, 5.5 if has_map else 3.5)))
    grid = figure.add_gridspec(rows, 1 + has_map)
    if problem.coordinates is not None:
        _draw_map(figure.add_subplot(grid[:, 0]), problem, problem.coordinates, nodes)
    for row, resource in enumerate(resources):
        axes = figure.add_subplot(grid[row, -1])
        _draw_resource(axes, problem, resource, result, nodes)
        draw_marks(axes, problem, resource, result, nodes)
        _name_stops(axes, problem, nodes)
    for row, (rule, report) in enumerate(reports[:_MOST_RULES], len(resources)):
        _draw_rule(figure.add_subplot(grid[row, -1]), problem, rule, report, nodes)
    draw_history(figure.add_subplot(grid[-1, -1]), result.history, "best path")
    return finish(figure, problem.name, str(result.status), result.cost, path)


def figure_to_draw_in(given: Any, size: tuple[float, float]) -> Figure:
    """The user's, or a new one of this size."""
    require("matplotlib", "plot", "plotting")
    from matplotlib.figure import Figure

    figure = Figure(figsize=size) if given is None else given
    if not isinstance(figure, Figure):
        raise InputError(f"figure must be a matplotlib Figure, not {type(figure).__name__}")
    figure.set_layout_engine("constrained")
    return figure


def finish(figure: Figure, name: str, status: str, cost: float | None, path: FilePath | None) -> Figure:
    """Give it a title, and save it if there is a path."""
    title = f"{shortened(name, 50)}: {status}" if name else status
    figure.suptitle(
        title if cost is None else f"{title}, cost {number_text(cost)}", parse_math=False, usetex=False
    )
    if path is not None:
        image = io.BytesIO()
        figure.savefig(image, format=check_image_path(path), dpi=110)
        replace_file(path, image.getvalue())
    return figure


def check_image_path(path: FilePath) -> str:
    """The type of image that `path` asks for."""
    image_type = Path(file_name(path)).suffix[1:].lower()
    if image_type not in _IMAGE_TYPES:
        raise InputError(f"{printable(file_name(path))}: a plot's name must end in .png, .svg or .pdf")
    return image_type


def _path_nodes(problem: Problem, result: Result) -> list[int]:
    if not isinstance(problem, Problem) or not isinstance(result, Result):
        raise InputError("plot needs a ppcg.Problem and its ppcg.Result")
    if result.arcs is None:
        return []
    has_parts = list(result.usage) == [resource.name for resource in problem.resources]
    has_parts &= [report["kind"] for report in result.rules] == [rule.kind for rule in problem.rules]
    if max(result.arcs) < problem.num_arcs and has_parts:
        nodes = [problem.source, *problem.arcs[result.arcs, 1].tolist()]
        if [problem.node_labels[node] if problem.node_labels else node for node in nodes] == result.path:
            return nodes
    raise InputError("this result is not of this problem")


def _tightest(problem: Problem, result: Result) -> list[Resource]:
    def share(resource: Resource) -> float:
        return max(result.usage[str(resource.name)]) / resource.limit if resource.limit else math.inf

    drawn = sorted(problem.resources, key=share, reverse=True)[:_MOST_RESOURCES]
    return [resource for resource in problem.resources if resource in drawn]


def shortened(text: object, length: int) -> str:
    shown = printable(str(text))
    return shown if len(shown) <= length else shown[: length - 3] + "..."


def name_nodes(axes: Axes, problem: Problem, points: Floats, nodes: Iterable[int]) -> None:
    for node in nodes:
        name, place = _node_name(problem, node), tuple(points[node])
        axes.annotate(name, place, (4, 4), textcoords="offset points", size=8, parse_math=False, usetex=False)


def _node_name(problem: Problem, node: int) -> str:
    return shortened(problem.node_labels[node] if problem.node_labels else node, 20)


def _draw_map(axes: Axes, problem: Problem, points: Floats, nodes: list[int]) -> None:
    step = math.ceil(len(points) / _MOST_DOTS)
    axes.plot(*points[::step].T, "o", markersize=3.5 if len(points) < 1000 else 0.5, color=_FAINT)
    if len(nodes) > _MOST_NAMED_NODES:
        axes.plot(*points[nodes].T, color=_PATH)
    elif nodes:
        starts, moves = points[nodes[:-1]], np.diff(points[nodes], axis=0)
        axes.quiver(*starts.T, *moves.T, color=_PATH, angles="xy", scale_units="xy", scale=1, width=0.004)
        axes.plot(*points[nodes].T, "o", markersize=4, color=_PATH)
        name_nodes(axes, problem, points, dict.fromkeys(nodes))
    axes.plot(*points[[problem.source, problem.target]].T, "s", markersize=7, color=_LIMIT)
    axes.set_aspect("equal", adjustable="datalim")


def _draw_resource(
    axes: Axes, problem: Problem, resource: Resource, result: Result, nodes: list[int]
) -> None:
    leaving, steps = np.array(result.usage[str(resource.name)]), np.arange(len(nodes))
    few = len(nodes) <= _MOST_NAMED_NODES
    if str(resource.name) in emptied_at(problem) or not (
        resource.windows is not None or resource.name in scheduled_clocks(problem)
    ):
        axes.plot(steps, leaving, color=_PATH, marker="o" if few else None, markersize=4)
    else:
        # A window bounds the start of service, so that is what the dots show.
        service = np.zeros(len(nodes)) if resource.node is None else resource.node[nodes]
        service[-1] *= problem.source != problem.target
        starts, (stops, windows) = leaving - service, windows_along(problem, resource, nodes)
        shown = np.concatenate([windows[np.isfinite(windows)], starts, leaving])
        earliest, latest = np.clip(windows, shown.min(), shown.max()).T
        axes.vlines(stops, earliest, latest, color=_FAINT, linewidth=6 if few else 1, label="window")
        axes.plot(np.repeat(steps, 2), np.column_stack([starts, leaving]).ravel(), color=_PATH)
        axes.plot(steps, starts, "o" if few else ",", color=_PATH, markersize=4)
    if resource.limit is not None:
        axes.axhline(resource.limit, color=_LIMIT, linestyle="--", label="limit")
    if resource.minimum is not None:
        axes.plot(steps[-1], resource.minimum, "^", color=_BOUND, label="minimum")
    axes.set_ylabel(shortened(resource.name, 20), parse_math=False, usetex=False)


def _draw_rule(axes: Axes, problem: Problem, rule: Rule, report: dict[str, Any], nodes: list[int]) -> None:
    steps, marker = np.arange(len(nodes)), "o" if len(nodes) <= _MOST_NAMED_NODES else None
    key, title = _RULE_PANELS[rule.kind]
    values = report[key]
    if isinstance(rule, Custom):
        for entry, series in enumerate(np.transpose(values)[:_MOST_RESOURCES]):
            axes.plot(steps, series, marker=marker, markersize=4, label=f"state[{entry}]")
    elif isinstance(rule, RideTime):
        limits = dict(
            zip((drop for _, drop in requests_of(problem.rules)), rule._limits(problem), strict=True)
        )
        axes.bar(steps, [ride or 0 for ride in values], color=_PATH, width=0.4)
        axes.plot(
            steps, [limits.get(node, np.nan) for node in nodes], "_", color=_LIMIT, ms=12, label="limit"
        )
    elif isinstance(rule, Lateness):
        axes.bar(steps, values, color=_LIMIT, width=0.4)
    else:
        values = list(map(len, values)) if isinstance(rule, Pairs) else values
        style = "default" if isinstance(rule, Duration) else "steps-post"
        axes.plot(steps, values, color=_PATH, marker=marker, markersize=4, drawstyle=style)
    if isinstance(rule, Pairs):
        axes.locator_params("y", integer=True)
    if isinstance(rule, (Duration, MixedLoad)) and rule.limit not in (None, math.inf):
        axes.axhline(report.get("departure", 0) + rule.limit, color=_LIMIT, linestyle="--", label="limit")
    axes.set_ylabel(title)
    _name_stops(axes, problem, nodes)


def _name_stops(axes: Axes, problem: Problem, nodes: list[int]) -> None:
    few = len(nodes) <= _MOST_NAMED_NODES
    if few:
        names = [_node_name(problem, node) for node in nodes]
        rotation = 90 if sum(len(name) + 1 for name in names) > 70 else 0
        axes.set_xticks(range(len(nodes)), names, size=8, rotation=rotation, parse_math=False, usetex=False)
    axes.set_xlabel("node" if few else "step")
    _add_legend(axes)


def draw_history(axes: Axes, history: list[Progress], best: str) -> None:
    last_values = []
    for name, label, color in [("cost", best, _PATH), ("bound", "lower bound", _BOUND)]:
        points = [(moment.seconds, getattr(moment, name)) for moment in history]
        points = [(seconds, value) for seconds, value in points if value is not None and math.isfinite(value)]
        if points:
            seconds, values = zip(*points, strict=True)
            axes.step(seconds, values, where="post", color=color, label=label, marker=".", markevery=[-1])
            last_values.append(values[-1])
    if last_values:
        # The first bounds can be weaker by orders of magnitude, and would flatten all that follows.
        reach = max(0.5 * np.abs(last_values).max(), 3 * np.ptp(last_values)) or math.inf
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, min(last_values) - reach), min(high, max(last_values) + reach))
    axes.set(xlabel="seconds", ylabel="cost", xlim=(0, None))
    _add_legend(axes)


def _add_legend(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower right", fontsize=8)
