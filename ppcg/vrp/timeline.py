"""A picture of the vehicles' days."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from ..formats.plot import shortened
from .model.legend import Dial
from .visits import Driven

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 60
_MINUTES_APART = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)  # between two ticks
_WAITING, _BREAK = "#d3d6db", "#222222"


def draw_timeline(axes: Axes, routes: Sequence[Driven], colours: Sequence[str], dial: Dial) -> None:
    """A row for each route that has times: thin while it drives, and thick while it serves."""
    from matplotlib.patches import Patch

    timed = [k for k, route in enumerate(routes) if route.visits[0].start is not None]
    for row, k in enumerate(timed):
        times: list[Any] = [(own.arrival, own.start, own.departure, own.kind) for own in routes[k].visits]
        for spans, colour, height in [
            ([(earlier[2], later[0]) for earlier, later in pairwise(times)], colours[k], 0.18),
            ([own[:2] for own in times], _WAITING, 0.45),
            ([own[1:3] for own in times if own[3] != "break"], colours[k], 0.7),
            ([own[1:3] for own in times if own[3] == "break"], _BREAK, 0.45),
        ]:
            bars = [(first, last - first) for first, last in spans if last > first]
            axes.broken_barh(bars, (row - height / 2, height), color=colour, linewidth=0)
        instants = [own[1] for own in times if own[1] == own[2] and own[3] != "break"]
        axes.vlines(instants, row - 0.35, row + 0.35, color=colours[k], linewidth=1)
    rows = range(0, len(timed), -(-len(timed) // _MOST_NAMED))
    names = [f"{timed[row] + 1}: {shortened(routes[timed[row]].vehicle, 20)}" for row in rows]
    axes.set_yticks(rows, names, size=8 if len(rows) < 25 else 6, parse_math=False, usetex=False)
    axes.set_ylim(len(timed) - 0.4, -0.6)
    has_breaks = any(own.kind == "break" for route in routes for own in route.visits)
    kinds = {"waiting": _WAITING} | ({"break": _BREAK} if has_breaks else {})
    handles = [Patch(color=colour, label=label) for label, colour in kinds.items()]
    axes.legend(handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, fontsize=8, frameon=False)
    axes.grid(axis="x", color=_WAITING, linewidth=0.5)
    axes.set_axisbelow(True)
    _mark_times(axes, dial)


def _mark_times(axes: Axes, dial: Dial) -> None:
    from matplotlib.ticker import MultipleLocator

    if not dial.has_minutes:
        axes.set_xlabel("time")
        return
    first, last = axes.get_xlim()
    step = next((own for own in _MINUTES_APART if last - first <= 14 * own), 1440 * ((last - first) // 14400))
    pattern = "%H:%M" if last - first < 1440 else "%m-%d\n%H:%M"

    def text(minutes: float, _: Any) -> str:
        shown = dial.shown(minutes)
        return shown.strftime(pattern) if hasattr(shown, "strftime") else str(shown) * bool(minutes >= 0)

    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(text)
