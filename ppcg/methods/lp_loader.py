"""Loads the LP solver without breaking a time limit."""

from __future__ import annotations

import contextlib
import importlib
import sys

from ..bcp import libclp
from .search import Search

_MODULE = "ppcg.bcp.clp"
# What importing cylp pulls in, in steps of a tenth of a second at most. An import cannot be abandoned, and
# a thread that is left to finish one makes a later fork hang. So the search may stop only between steps.
_STEPS = (
    "scipy",
    "unittest",
    "importlib.metadata",
    "numpy.testing",
    "numpy.ma",
    "numpy.random",
    "numpy.f2py",
    "scipy._lib._util",
    "scipy.sparse",
)


def load_lp_solver(search: Search) -> bool:
    """Returns False if the search stopped in the meantime. Without CLP's own library, cylp and SciPy have to
    be imported, which takes half a second."""
    if libclp.library() is not None or _MODULE in sys.modules:
        return True
    for module in (*_STEPS, _MODULE):
        # `should_stop` counts a rival's steps, which must not depend on what is loaded already.
        if search.status is not None or (search.remaining() <= 0 and search.should_stop()):
            return False
        with contextlib.suppress(ImportError):  # the caller's own import raises it, if it matters
            importlib.import_module(module)
    return True
