from typing import Any, final

from ..._support.validate import Floats

@final
class TripLimits:
    def __init__(
        self, source: int, target: int, use: Floats, least: Floats, is_reload: Any, empty: float
    ) -> None: ...
