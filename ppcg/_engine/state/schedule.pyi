from typing import final

from ..._support.validate import Floats
from ..watch import Watch
from .timetable import Timetable

@final
class Schedules:
    def __init__(
        self,
        watch: Watch,
        table: Timetable,
        price: float = 0,
        paid: Floats | None = None,
        room: Floats | None = None,
        whole: tuple[float, Floats | None, Floats | None] | None = None,
        is_heuristic: bool = False,
    ) -> None: ...
