"""What counts as rounding, and as a fraction."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.signedinteger[Any]]

ROUNDING = 1e-15  # covers the relative error of a few operations on doubles
FRACTIONAL = 1e-6
