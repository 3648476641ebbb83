from typing import final

import numpy as np
from numpy.typing import NDArray

from ._support.validate import Bools, Floats, Ints

@final
class MinCut:
    def __init__(self, num_nodes: int, tails: Ints, heads: Ints, sink: int) -> None: ...
    def light_sets(
        self, forward: Floats, backward: Floats, reward: Floats, anchors: Ints, limits: Floats
    ) -> tuple[Bools, Floats]: ...

def heavy_triples(visits: NDArray[np.uint8], weights: Floats, limit: float) -> tuple[Ints, Floats]: ...

@final
class LateStretches:
    def __init__(
        self,
        first_out: Ints,
        heads: Ints,
        flow: Floats,
        use: Floats,
        visited: Floats,
        lower: Floats,
        upper: Floats,
    ) -> None: ...
    def search(self, arrival: Floats, least_excess: float) -> list[tuple[float, int, list[int], float]]: ...
