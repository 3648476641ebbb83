from ..._support.validate import Floats
from ...bcp._sparse import Sparse

def project(
    rows: Sparse, limits: Floats, steps: Floats, point: Floats, pushes: Floats, sweeps: int
) -> float: ...
