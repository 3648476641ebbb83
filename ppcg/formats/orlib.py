"""OR-Library's rcsp format, by Beasley and Christofides: a path from the first node to the last."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._support.validate import Floats
from ..errors import InputError
from ..problem import Problem, Resource
from .limits import check_size
from .numeric import NumberParser
from .text import Line, LineError


def parse_orlib(lines: Sequence[Line]) -> Problem:
    """`lines` start with the one that gives the numbers of nodes, arcs and resources."""
    rows = [line for line in lines if line.text.upper() != "EOF"]
    parser = NumberParser(rows)
    sizes = parser.parse(rows[:1])[:3]
    bad = (sizes.values < [1, 0, 0]) | (sizes.values != np.floor(sizes.values))
    sizes.refuse(bad, "{} cannot be the number of nodes, arcs or resources of an OR-Library file")
    n, m, k = (int(size) for size in sizes.values)
    try:
        check_size(n, m, k)
    except InputError as error:
        raise LineError(rows[0].number, str(error)) from None

    numbers = parser.parse(rows)[3:]
    first_arc = (2 + n) * k
    needed = first_arc + m * (3 + k)
    if len(numbers) != needed:
        line = int(numbers.lines[needed]) if len(numbers) > needed else rows[-1].number
        sizes_text = f"{n} nodes, {m} arcs and {k} resources in OR-Library's format"
        raise LineError(line, f"{sizes_text} need {needed} more numbers, but the file has {len(numbers)}")
    head = numbers.values[:first_arc].reshape(2 + n, k)
    minimums, limits, at_nodes = head[0], head[1], head[2:]
    arcs = numbers[first_arc:].reshape(m, 3 + k)
    resources = [
        bounded_resource(f"resource {r}", arcs.values[:, 3 + r], at_nodes[:, r], minimums[r], limits[r])
        for r in range(k)
    ]
    ends = arcs[:, :2].indices(n, 1)
    return Problem(n, ends, arcs.values[:, 2], 0, n - 1, resources, metadata={"first_node": 1})


def bounded_resource(
    name: str, arc: Floats | None, node: Floats, minimum: float, limit: float, windows: Floats | None = None
) -> Resource:
    """Files write a minimum of 0 for none. Where it cannot bind it is left out, as it weakens dominance."""
    never_negative = all((values >= 0).all() for values in (arc, node, windows) if values is not None)
    return Resource(name, arc, node, limit, None if minimum <= 0 and never_negative else minimum, windows)
