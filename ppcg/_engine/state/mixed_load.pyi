from typing import final

from ..._support.validate import Floats

@final
class PeakLoad:
    def __init__(self, amounts: Floats, limit: float) -> None: ...
