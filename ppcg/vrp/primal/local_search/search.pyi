from collections.abc import Callable
from typing import Protocol, final

from ...._support.validate import Ints
from ...model.fleet import Fleet
from .link_rows import LinkRows

class _Records(Protocol):
    cost: float
    ticks_at_best: float
    def best_routes(self) -> list[tuple[int, list[int]]]: ...
    def take(self, most: int) -> list[tuple[int, list[int]]]: ...

class _Tables(Protocol):
    origin: Ints
    bytes_in_use: int

@final
class Search:
    records: _Records
    tables: list[_Tables]
    def __init__(self, fleet: Fleet, seed: int, poll: Callable[[], None]) -> None: ...
    @property
    def ticks(self) -> float: ...
    def plan_for(self, ticks: float) -> None: ...
    def heed(self, link_rows: LinkRows) -> None: ...
    def run(self, ticks: float, stop: Callable[[], bool] | None) -> None: ...
    def suggest(self, hints: list[tuple[int, list[int], list[int]]]) -> None: ...
