"""Markdown tables, printed a row at a time."""

import statistics
from collections.abc import Iterable, Sequence


def mean(values: Iterable[float]) -> float:
    """The geometric mean, or NaN of nothing."""
    return statistics.geometric_mean(list(values) or [float("nan")])


def shown(seconds: float | None, limit: float) -> str:
    return f"> {limit:g}" if seconds is None else f"{seconds:.3f}"


def in_full(value: float | None) -> str:
    """For costs and bounds, of which `print_row` would keep three digits."""
    return "-" if value is None else f"{value:.10g}"


def print_heading(*cells: str) -> None:
    print()
    print_row(cells)
    print_row(["---"] * len(cells))


def print_row(cells: Sequence[object]) -> None:
    texts = (f"{c:.{'3g' if abs(c) < 100 else '0f'}}" if isinstance(c, float) else str(c) for c in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def print_targets(targets: Iterable[tuple[str, str, bool]]) -> None:
    """Each is what is wanted, what was measured, and whether that is enough."""
    print_heading("Target", "Measured", "Met")
    for wanted, measured, is_met in targets:
        print_row([wanted, measured, "yes" if is_met else "NO"])
