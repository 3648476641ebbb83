from typing import Any, final

from .course import Schedule

@final
class ScheduleCheck:
    def __init__(self, problem: Any, demands: Any) -> None: ...
    def schedule(self, nodes: list[int], arcs: list[int]) -> Schedule: ...
