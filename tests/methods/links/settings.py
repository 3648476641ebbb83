"""The settings that the tests of the LP-based methods run through."""

from dataclasses import replace

from ppcg import BranchAndCut, PartialPath

from ...oracle import random_problem, random_tour

SETTINGS = {
    "cut": BranchAndCut(),
    "cut-subtours-only": BranchAndCut(capacity_cuts=False),
    "pieces": PartialPath(),
    "length-3": PartialPath(max_size=3, capacity_cuts=False),
    "length-in-two": PartialPath(pieces=2),
    "length-2-3-rows": PartialPath(min_size=2, max_size=3, subset_rows=True),
    "length-3-5-rows-last": PartialPath(min_size=3, max_size=5, subset_rows=True, leave_out="last"),
    "resource": PartialPath(bounded_on="?"),
    "resource-in-two-rows": PartialPath(bounded_on="?", pieces=2, subset_rows=True),
    "resource-range-rows-last": PartialPath(
        bounded_on="?", pieces=3, min_size=3, subset_rows=True, leave_out="last"
    ),
    "resource-most": PartialPath(bounded_on="?", max_size=14),
}


def problems(count):
    for seed in range(count):
        yield from (random_problem(seed, 7), random_tour(seed, 6, seed % 2))


def fitted(method, problem):
    """`method` with "?" replaced by a resource that can bound pieces, or None if the problem has none."""
    if getattr(method, "bounded_on", None) != "?":
        return method
    for resource in problem.resources:
        uses = [use for use in (resource.arc, resource.node) if use is not None and len(use)]
        fits = method.max_size is None or sum(use.max() for use in uses) <= method.max_size
        if resource.limit is not None and fits and all(use.min() >= 0 for use in uses):
            return replace(method, bounded_on=resource.name)
    return None
