from typing import NamedTuple

from .._support.validate import Floats, Ints

class Found(NamedTuple):
    status: str
    bound: float
    starts: Ints
    arcs: Ints
    costs: Floats
    labels: int
