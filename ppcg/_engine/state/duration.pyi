from typing import final

from ..._support.validate import Floats

@final
class LeastDuration:
    def __init__(
        self, source: int, target: int, use: Floats, least: Floats, room: Floats, limit: float, price: float
    ) -> None: ...
