from typing import Any, final

from ..._support.validate import Floats

@final
class Survey:
    def __init__(self, kind: Any, watch: Any) -> None: ...
    def resources(self, graph: Any) -> list[tuple[Floats, Floats, Floats]] | None: ...
