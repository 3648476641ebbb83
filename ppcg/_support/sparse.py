"""What the entries of a SciPy sparse matrix mean. SciPy itself is never imported."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .validate import Floats, as_floats

Places = NDArray[np.int64]


def is_sparse(values: Any) -> bool:
    return hasattr(type(values), "tocoo")


def stored_arcs(cost: Any) -> tuple[Places, Floats]:
    """The (tail, head) and value of the entries off the diagonal of a square matrix, row by row."""
    keys, values = _entries(cost, "cost")
    n = cost.shape[0]
    off_diagonal = keys // n != keys % n
    keys, values = keys[off_diagonal], values[off_diagonal]
    _refuse_repeats(keys[1:][keys[1:] == keys[:-1]], n, "cost")
    if _may_be_padded(cost, values):
        raise InputError(
            f"cost stores zeros, which in {cost.format.upper()} format may be padding or arcs of cost 0. "
            "If they are no arcs, use cost = cost.tocsr() and cost.eliminate_zeros(); "
            "otherwise build it as COO or CSR"
        )
    present = values != np.inf
    return np.column_stack(np.divmod(keys[present], n)), values[present]


def values_on_arcs(matrix: Any, arcs: NDArray[np.integer], num_nodes: int, what: str) -> Floats:
    """The entry for each (tail, head), which is zero where none is stored."""
    if matrix.shape != (num_nodes, num_nodes):
        raise InputError(f"{what} must be a matrix of shape {(num_nodes, num_nodes)}, not {matrix.shape}")
    keys, values = _entries(matrix, what)
    wanted = arcs @ np.array([num_nodes, 1], np.int64)
    starts, ends = np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, "right")
    _refuse_repeats(wanted[ends - starts > 1], num_nodes, what)
    return np.where(ends > starts, np.append(values, 0)[starts], 0)


def _entries(matrix: Any, what: str) -> tuple[Places, Floats]:
    """Sorted by row * n + column. Unlike `tocsr`, `tocoo` does not add up repeats."""
    entries = matrix.tocoo()
    keys = entries.row.astype(np.int64) * matrix.shape[1] + entries.col
    order = np.argsort(keys, kind="stable")
    return keys[order], as_floats(entries.data, what)[order]


def _refuse_repeats(repeated_keys: Places, num_nodes: int, what: str) -> None:
    if len(repeated_keys):
        raise InputError(
            f"{what} stores the entry {divmod(int(repeated_keys[0]), num_nodes)} more than once. "
            "To add them up, call its sum_duplicates(); "
            "parallel arcs need Problem(num_nodes, arcs, ...) and one value per arc"
        )


def _may_be_padded(matrix: Any, off_diagonal: Floats) -> bool:
    """BSR fills its blocks and DIA its diagonals with zeros that nobody stored."""
    if matrix.format == "bsr":
        return matrix.blocksize != (1, 1) and not off_diagonal.all()
    if matrix.format == "dia":  # whose tocoo drops all zeros
        return any(not matrix.diagonal(offset).all() for offset in matrix.offsets.tolist() if offset)
    return False
