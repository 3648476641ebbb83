from typing import final

from ..._support.validate import Floats, Ints

@final
class HalfLister:
    def __init__(
        self,
        first: Ints,
        heads: Ints,
        cost: Floats,
        room: Floats,
        source: int,
        target: int,
        demand: Floats,
        capacity: float,
        level: Ints,
        unit: float,
        spare: int,
    ) -> None: ...
    def list(self, margin: float, most: int, most_steps: int) -> tuple[Ints, Ints, Floats, Floats] | None: ...
    def arcs_of(self, numbers: Ints) -> tuple[Ints, Ints]: ...

def cheapest_mates(
    joint: Ints, side: Ints, before: Ints, load: Floats, cost: Floats, capacity: float, sides: int
) -> Floats: ...
