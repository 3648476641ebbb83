from collections.abc import Sequence
from typing import Any, final

from ..._support.validate import Floats, Ints

@final
class Timetable:
    def __init__(
        self,
        network: Any,
        clock: Any,
        first_window: Ints,
        windows: Floats,
        breaks: Sequence[tuple[Floats, float]],
        releases: Floats | None,
        starts_trip: Any,
        rides: tuple[Any, ...],
    ) -> None: ...
