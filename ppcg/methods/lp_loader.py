"""Loads the LP solver without breaking a time limit."""

from __future__ import annotations

import contextlib
import importlib
import sys
import threading

from .search import Search

_MODULE = "ppcg.bcp.lp"


def load_lp_solver(search: Search) -> bool:
    """cylp and SciPy take half a second to import. Returns False if the search stopped in the meantime."""
    if _MODULE in sys.modules or search.remaining() > 10:
        return True
    thread = threading.Thread(target=_load, name="ppcg import")
    thread.start()
    while thread.is_alive():
        thread.join(0.02)
        if search.should_stop():
            return False
    return True


def _load() -> None:
    with contextlib.suppress(ImportError):  # the caller's own import then raises it
        importlib.import_module(_MODULE)
