"""A picture of the routes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._support.extras import require
from .._support.files import FilePath
from .._support.validate import Floats
from ..errors import InputError
from ..formats.plot import check_image_path, draw_history, finish, name_nodes
from ..problem import Problem
from ..result import Status
from .result import RootResult, RoutingResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED_NODES = 60


def plot(
    problem: Problem,
    result: RoutingResult | RootResult,
    path: FilePath | None = None,
    *,
    figure: Figure | None = None,
) -> Figure:
    """Draw the routes on the map and, for a result of `solve`, cost and bound over time.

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
    routes = _routes(problem, result)
    if problem.coordinates is None:
        raise InputError("a plot of routes needs the problem's coordinates")
    require("matplotlib", "plot", "plotting")
    from matplotlib.figure import Figure

    has_history = isinstance(result, RoutingResult)
    figure = Figure(figsize=(11.5 if has_history else 7.5, 6.5)) if figure is None else figure
    figure.set_layout_engine("constrained")
    grid = figure.add_gridspec(1, 1 + has_history, width_ratios=[7, 4][: 1 + has_history])
    _draw_routes(figure.add_subplot(grid[0]), problem, problem.coordinates, routes)
    status = str(result.status)
    if isinstance(result, RoutingResult):
        draw_history(figure.add_subplot(grid[1]), result.history, "best routes")
    elif result.status is Status.OPTIMAL:
        status = "root converged"
    return finish(figure, problem, status, result.cost, path)


def _routes(problem: Problem, result: RoutingResult | RootResult) -> list[list[int]]:
    if not isinstance(problem, Problem) or not isinstance(result, (RoutingResult, RootResult)):
        raise InputError("plot needs a ppcg.Problem and its result from ppcg.vrp")
    names, routes = problem.node_labels or range(problem.num_nodes), []
    for route in result.routes or ():
        nodes = [problem.source, *problem.arcs[[a for a in route.arcs if a < problem.num_arcs], 1].tolist()]
        if [names[node] for node in nodes] != route.nodes:
            raise InputError("this result is not of this problem")
        routes.append(nodes)
    return routes


def _draw_routes(axes: Axes, problem: Problem, points: Floats, routes: list[list[int]]) -> None:
    """The arcs at the depot would hide the rest, so they are faint. An arrow shows how each route starts."""
    axes.plot(*points.T, "o", markersize=3.5, color="#b4b9c0")
    for number, nodes in enumerate(routes):
        stops, color = points[nodes], f"C{number % 10}"
        axes.plot(*stops.T, color=color, linewidth=0.8, linestyle="--", alpha=0.6)
        axes.plot(*stops[1:-1].T, color=color, marker="o", markersize=4)
        tail, tip = np.array([[0.3, 0.7], [0.25, 0.75]]) @ stops[:2]
        axes.annotate("", tuple(tip), tuple(tail), arrowprops={"arrowstyle": "-|>", "color": color})
    if len(points) <= _MOST_NAMED_NODES:
        name_nodes(axes, problem, points, range(len(points)))
    axes.plot(*points[problem.source], "s", markersize=8, color="black")
    axes.set_aspect("equal", adjustable="datalim")
