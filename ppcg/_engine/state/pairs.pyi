from typing import final

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Floats, Ints

@final
class OpenRequests:
    @property
    def request(self) -> Ints: ...
    @property
    def is_pickup(self) -> NDArray[np.uint8]: ...
    @property
    def sizes(self) -> Floats: ...
    @property
    def capacities(self) -> Floats: ...
    def partners(self) -> list[int]: ...
    def __init__(
        self,
        source: int,
        target: int,
        request: Ints,
        is_pickup: NDArray[np.uint8],
        sizes: Floats,
        capacities: Floats,
        use: Floats | None = None,
        least: Floats | None = None,
        deadlines: Floats | None = None,
    ) -> None: ...
