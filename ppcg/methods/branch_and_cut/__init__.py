"""Branch-and-cut on node and arc variables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from ..._support.validate import flag
from ...problem import Problem
from ..base import Method
from ..lp_loader import load_lp_solver
from ..search import Search


@dataclass(frozen=True, kw_only=True)
class BranchAndCut(Method):
    """Branch-and-cut after Jepsen, Petersen and Spoorendonk. It suits long paths with few time windows.

    Parameters
    ----------
    capacity_cuts
        Whether to separate multistar, cover, detour and blossom cuts beside the subtour cuts.
    completion_bounds
        Whether to remove the arcs that no cheap enough walk within the limits uses.
    """

    name: ClassVar[str] = "branch_and_cut"

    capacity_cuts: bool = True
    completion_bounds: bool = True

    def __post_init__(self) -> None:
        for setting in ("capacity_cuts", "completion_bounds"):
            flag(getattr(self, setting), setting)

    def _run(self, problem: Problem, search: Search) -> None:
        if not load_lp_solver(search):
            return
        from .tree import link_tree

        if link_tree(search, self.capacity_cuts, self.completion_bounds).run():
            search.prove(self.name)
