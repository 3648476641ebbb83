from typing import final

from ...problem import Problem
from ..watch import Watch

@final
class Nearest:
    def __init__(self, problem: Problem, size: int) -> None: ...
    def sets(self, watch: Watch) -> list[list[int]] | None: ...
