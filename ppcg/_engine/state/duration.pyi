from typing import final

from ..._support.validate import Floats

@final
class Waiting:
    def __init__(
        self, source: int, target: int, use: Floats, least: Floats, horizon: list[float], price: float
    ) -> None: ...

@final
class LongestDuration:
    def __init__(
        self, source: int, target: int, use: Floats, least: Floats, room: Floats, limit: float
    ) -> None: ...
