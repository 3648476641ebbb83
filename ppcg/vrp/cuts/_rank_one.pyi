from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Floats, Ints

_Bytes = NDArray[np.uint8]
_Edges = NDArray[np.int64]
_Found = list[tuple[float, tuple[int, ...]]]

@final
class Support:
    def __init__(self, starts: Ints, customers: Ints, values: Floats, count: int, seed: int) -> None: ...
    def triples(self, least: float) -> _Found: ...
    def climb(self, weights: Sequence[int], divisor: int, least: float, tries: int) -> _Found: ...
    def widen(self, weights: _Bytes, divisor: int, memory: _Bytes) -> None: ...
    def wider_edges(self, weights: _Bytes, divisor: int, memory: _Bytes, edges: _Edges) -> _Edges: ...

def coefficients(
    starts: Ints,
    customers: Ints,
    weights: _Bytes,
    memory: _Bytes,
    divisors: Ints,
    edge_starts: Ints,
    edges: _Edges,
) -> tuple[Ints, Ints]: ...
