from collections.abc import Collection, Sequence
from typing import Any, final

from ..problem import Problem
from .validate import Floats, Ints

@final
class PathCheck:
    def __init__(self, problem: Problem, ng_sets: Sequence[Collection[int]] | None = None) -> None: ...
    def follow(
        self,
        arcs: list[int],
        usage: dict[str, list[float]] | None = None,
        reports: list[dict[str, Any]] | None = None,
    ) -> tuple[list[int], float]: ...
    def write_costs(self, starts: Ints, arcs: Ints, costs: Floats) -> None: ...
