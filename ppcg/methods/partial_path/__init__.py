"""Jepsen and Petersen's branch-cut-and-price over partial paths.

Numbers in brackets are those of the equations in *Partial Path Column Generation for the Elementary Shortest
Path Problem with Resource Constraints*. The files follow the paper's order:

    size.py          how large a piece may be, (11) and (30)
    pieces.py        a piece as a column, with its alpha, beta and gamma
    master.py        the master, (14) to (23), and its bound
    pricing.py       the pricing problem, (24) to (32)
    subset_rows.py   the subset-row cuts of section 3
    tree.py          branching, (33) to (36)

The paper does not enumerate pieces. These files do, for paths of two pieces:

    halves.py        such pieces, and which of them fit each other
    half_listing.py  their list, and when it is tried
    half_master.py   the master over that list
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

from ..._engine.preprocessing.network import Network
from ..._support.printing import shown
from ..._support.validate import flag, real_number, whole_number
from ...errors import InputError
from ...problem import Problem
from ..base import Method
from ..lp_loader import load_lp_solver
from ..search import Search
from .size import PieceSize, by_length, by_resource


@dataclass(frozen=True, kw_only=True)
class PartialPath(Method):
    """Glues a path from short pieces, which labeling prices for a master LP.

    Where the resources are loads on nodes and the pieces are left to the method, it lists the halves of all
    promising paths as soon as they are few enough, and the master goes on with those as its pieces.

    Settings that could lose a feasible path raise `InputError`.

    Parameters
    ----------
    bounded_on
        What a piece's size is: "length", its number of arcs, or the name of a resource that has a limit
        and no negative consumption.
    min_size, max_size
        The range of sizes. A whole path may be smaller than `min_size`.
    pieces
        The most pieces on a path. Either this or `max_size` implies the other. With neither, a piece has
        at most 2 arcs until the halves are listed, or a path has at most 10 pieces of a resource.
    subset_rows
        Whether to separate subset-row cuts.
    leave_out
        Which node of a piece, "first" or "last", those cuts do not count, so that a joint counts once.
    capacity_cuts
        Whether to separate multistar, cover, detour and blossom cuts beside the subtour cuts.
    completion_bounds
        Whether to remove the arcs that no cheap enough walk within the limits uses. Halves are listed only
        with these bounds.
    """

    name: ClassVar[str] = "partial_path"

    bounded_on: str = "length"
    min_size: float = 0
    max_size: float | None = None
    pieces: int | None = None
    subset_rows: bool = False
    leave_out: str = "first"
    capacity_cuts: bool = True
    completion_bounds: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.bounded_on, str):
            raise InputError(
                f'bounded_on must be "length" or the name of a resource, not {shown(self.bounded_on)}'
            )
        if not isinstance(self.leave_out, str) or self.leave_out not in ("first", "last"):
            raise InputError(f'leave_out must be "first" or "last", not {shown(self.leave_out)}')
        for setting in ("subset_rows", "capacity_cuts", "completion_bounds"):
            flag(getattr(self, setting), setting)
        if self.pieces is not None:
            whole_number(self.pieces, "pieces", least=1)
        by_length = self.bounded_on == "length"
        for setting, size, least in (("min_size", self.min_size, 0), ("max_size", self.max_size, 1)):
            if size is None and setting == "max_size":
                continue
            if by_length:
                whole_number(size, setting, least)
            elif real_number(size, setting, least=0) == math.inf:
                raise InputError(f"{setting} must be finite")
        if by_length and self.max_size is not None and self.max_size < 2 * self.min_size - 1:
            raise InputError(
                f"max_size {self.max_size} could lose a path: with min_size {self.min_size} "
                f"it must be at least {2 * self.min_size - 1}"
            )

    def _run(self, problem: Problem, search: Search) -> None:
        size = self._piece_size(problem, search.network)
        if not load_lp_solver(search):
            return
        from .halves import HalfOptions
        from .tree import piece_model, piece_tree

        model = piece_model(search, self.capacity_cuts, self.completion_bounds)
        halves = HalfOptions() if self._may_list_halves else None
        if piece_tree(model, size, self.subset_rows, self.leave_out, halves).run():
            search.prove(self.name)

    @property
    def _may_list_halves(self) -> bool:
        """Only where the pieces are left to the method. The list rests on completion bounds."""
        asked = self.bounded_on, self.min_size, self.max_size, self.pieces, self.subset_rows
        return self.completion_bounds and asked == ("length", 0, None, None, False)

    def _piece_size(self, problem: Problem, network: Network) -> PieceSize:
        pieces = None if self.pieces is None else int(self.pieces)
        if self.bounded_on == "length":
            most = None if self.max_size is None else int(self.max_size)
            return by_length(network, int(self.min_size), most, pieces)
        names = [resource.name for resource in problem.resources]
        if self.bounded_on not in names:
            raise InputError(
                f'bounded_on is {shown(self.bounded_on)}, not "length" or one of the resources {names}'
            )
        r = names.index(self.bounded_on)
        return by_resource(network, r, self.bounded_on, self.min_size, self.max_size, pieces)
