from collections.abc import Callable, Collection, Sequence
from typing import final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._engine.duals.terms import Levels, Terms
from ._engine.found import Found as Found
from ._engine.preprocessing.network import Network
from ._engine.watch import Watch
from ._support.validate import Bools, Floats, Ints

TECHNIQUES: tuple[str, ...]

@final
class Engine:
    threads: int
    @property
    def watch(self) -> Watch: ...
    @property
    def most_threads(self) -> int: ...
    def __init__(
        self,
        network: Network,
        identity: Ints | None = None,
        *,
        ng_sets: Sequence[Collection[int]] | None = None,
        threads: int = 1,
        memory_limit: float | None = None,
        without: Collection[str] = (),
        stop_flag: Ints | None = None,
        time_limit: float = ...,
        monitor: Callable[[], bool] | None = None,
        watch: Watch | None = None,
    ) -> None: ...
    def build(self) -> bool: ...
    def solve(self, exchange: Callable[[Found], bool | None] | None = None) -> Found: ...
    def price(
        self,
        costs: Floats,
        cutoff: float = -1e-7,
        max_paths: int = 50,
        effort: str = "auto",
        terms: Terms | None = None,
        time_limit: float = ...,
        monitor: Callable[[], bool] | None = None,
        exchange: Callable[[Found], bool | None] | None = None,
    ) -> Found: ...
    def list_paths(
        self,
        costs: Floats,
        cutoff: float,
        max_paths: int,
        terms: Terms | None = None,
        time_limit: float = ...,
        monitor: Callable[[], bool] | None = None,
        one_per_set: bool | str = False,
        elementary: bool = False,
        tallies: NDArray[np.uint64] | None = None,
    ) -> Found: ...
    def arcs_below(
        self,
        costs: Floats,
        cutoff: float,
        terms: Terms | None = None,
        time_limit: float = ...,
        monitor: Callable[[], bool] | None = None,
        by_level: bool = False,
    ) -> Bools: ...
    def open_levels(self) -> Levels | None: ...
    def bound_arcs(
        self, arcs: Ints | None, threshold: float, passes: int, exchange: Callable[[Found], bool]
    ) -> tuple[Ints, Bools]: ...
    def improve(self, nodes: ArrayLike, rounds: int = 0) -> Ints | None: ...
    def tightened(self) -> tuple[Bools, Floats, Floats]: ...
    def progress(self) -> Found: ...
    def work(self) -> int: ...
    def is_two_sided(self) -> bool: ...
    def live_arcs(self) -> Bools: ...
    def absorb(self, arcs: Ints | None, alive: Bools | None) -> None: ...
    def search_locally(self, work: int) -> None: ...
    def set_ng_sets(self, ng_sets: Sequence[Collection[int]]) -> None: ...
    def learned_sets(self) -> list[list[int]]: ...
    def learn_sets(self, sets: Sequence[Collection[int]]) -> None: ...
