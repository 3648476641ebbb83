"""A path cannot come back to its source, so a vehicle reloads at a copy of its depot."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...problem import Problem, Resource
from ...rules import Reload
from ..model.legend import DEPOT_COPIES, depots_by_copy


def with_depot_copies(
    problem: Problem, copied: Sequence[int], allowed: Collection[int], loads: Sequence[str], most: float
) -> Problem:
    """With a node more for each depot in `copied`. Only those of the `allowed` depots have arcs.

    No arc joins a depot and its own copy, since that would only make an empty trip.
    """
    n = problem.num_nodes
    original = np.append(np.arange(n), copied)
    copy_of = np.full(n, -1)
    copy_of[copied] = [n + k if depot in allowed else -1 for k, depot in enumerate(copied)]
    (tails, heads), (tail_copies, head_copies) = problem.arcs.T, copy_of[problem.arcs.T]
    pairs = [(tails, heads), (tail_copies, heads), (tails, head_copies), (tail_copies, head_copies)]
    arcs = np.concatenate([np.column_stack(ends) for ends in pairs])
    kept = np.flatnonzero(arcs.min(axis=1) >= 0)
    own_arc = kept % problem.num_arcs

    def picked(values: Any, rows: Any) -> Any:
        return None if values is None else values[rows]

    resources = [
        replace(
            r, arc=picked(r.arc, own_arc), node=picked(r.node, original), windows=picked(r.windows, original)
        )
        for r in problem.resources
    ]
    rules = [replace(r, **{key: getattr(r, key)[original] for key in r._by_node}) for r in problem.rules]
    if allowed:
        rules.append(Reload(copy_of[sorted(allowed)].tolist(), loads))
    if allowed and most < math.inf:
        resources.append(Resource("reloads", node=1.0 * (np.arange(len(original)) >= n), limit=most))
    return Problem(
        len(original),
        arcs[kept],
        problem.costs[own_arc],
        problem.source,
        problem.target,
        resources,
        rules=rules,
        coordinates=picked(problem.coordinates, original),
        name=problem.name,
        comment=problem.comment,
        metadata={**problem.metadata, DEPOT_COPIES: " ".join(map(str, copied))},
    )


def with_reloads(problem: Problem, nodes: list[int]) -> list[int]:
    """A route as a file lists it, with the depots on its way as their copies, and without empty trips."""
    copy_of = {depot: copy for copy, depot in depots_by_copy(problem).items()}
    stops = [node for k, node in enumerate(nodes) if not (node in copy_of and nodes[k - 1 : k] == [node])]
    return [copy_of.get(node, node) if 0 < k < len(stops) - 1 else node for k, node in enumerate(stops)]
