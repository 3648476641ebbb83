from typing import final

from ..._support.validate import Floats

@final
class LateCosts:
    def __init__(
        self, source: int, use: Floats, earliest: Floats, due: Floats, price: Floats, paid: Floats
    ) -> None: ...
