from typing import final

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Floats

@final
class PeakLoad:
    def __init__(
        self, delivery: Floats, pickup: Floats, carried: Floats, is_reload: NDArray[np.uint8], limit: float
    ) -> None: ...
