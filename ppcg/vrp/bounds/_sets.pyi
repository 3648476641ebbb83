from typing import final

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Bools, Floats, Ints

def components(size: int, tails: Ints, heads: Ints) -> Ints: ...

@final
class SetSearch:
    @property
    def steps(self) -> float: ...
    def __init__(
        self,
        first: Ints,
        neighbour: Ints,
        flow: Floats,
        entries: Floats,
        share: Floats,
        is_due: NDArray[np.uint8],
        least: float,
    ) -> None: ...
    def grow(self, seed: int, greed: float, most_members: int) -> None: ...
    def try_all(self) -> None: ...
    def varied(self, sizes: Floats, most: int, overlap: float) -> tuple[Bools, Floats, Floats]: ...
