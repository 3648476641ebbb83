from ..._support.validate import Bools, Floats, Ints

def thin_necks(
    tails: Ints, heads: Ints, flow: Floats, limits: Floats, anchors: Ints, depot: int, depth: int
) -> tuple[Bools, Floats, Ints]: ...
def odd_handles(
    n: int, tails: Ints, heads: Ints, flow: Floats, limit: float
) -> tuple[Bools, Floats, Ints]: ...
