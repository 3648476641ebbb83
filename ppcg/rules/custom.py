"""Any other rule, as a function that takes one step."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.course import Course
from .._support.labels import is_labelled
from .._support.printing import number_text, shown
from .._support.validate import Floats, as_floats, float_array
from ..errors import BrokenPathError, InputError
from .base import Report, Rule, listed
from .functions import Function, function_of
from .stepper import Stepper

if TYPE_CHECKING:
    from ..problem import Problem

_COMPARISONS = ("less", "more", "equal")


@dataclass(frozen=True, eq=False)
class Custom(Rule):
    """A state that a function of yours carries along the path.

    Parameters
    ----------
    start
        The state at the source: any number of doubles.
    extend
        `extend(state, arc, tail, head, data)` changes `state` in place, and returns the step's extra cost,
        which is not negative, or `inf` if the step is not allowed. Plain Python, a `numba.njit` function,
        or a `scipy.LowLevelCallable` of `double (double *, int, int, int, void *)`.
    compare
        For each entry of the state, or once for all, which label is no worse: the one with "less", with
        "more", or only an "equal" one, which is always safe. `find_counterexample` tests it.
    data
        For `extend`: None, an array, or a tuple of arrays and numbers. The problem keeps a copy.
    """

    start: Any
    extend: Any
    compare: Any = None
    data: Any = None

    _allows_cycles = True

    @property
    def _runs_python(self) -> bool:
        return not self._function.address

    def _on_chain(self, problem: Problem, stops: Sequence[int], arcs: Sequence[int]) -> Custom:
        stepper = self._stepper(problem)

        def extend(state: Floats, arc: int, *_: Any) -> float:
            return stepper.step(state, int(arcs[arc]))

        return Custom(self.start, extend, self.compare)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_function"}

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Custom:
        start = as_floats(self.start, "start")
        if start.ndim != 1:
            raise InputError(f"start must be a list of numbers, not {shown(self.start)}")
        ways = "equal" if self.compare is None else self.compare
        compare = (ways,) * len(start) if isinstance(ways, str) else tuple(listed(ways, "compare"))
        if len(compare) != len(start):
            raise InputError(f"compare has {len(compare)} entries, but start has {len(start)}")
        for way in compare:
            if not isinstance(way, str) or way not in _COMPARISONS:
                raise InputError(
                    f"compare holds {shown(way)}; each entry is one of {', '.join(_COMPARISONS)}"
                )
        start = float_array(start, "start", start.shape, infinite=True)
        rule = Custom(start, self.extend, compare, _frozen(self.data))
        rule._function  # noqa: B018 (compiled now, so that no time limit pays for it)
        return rule

    @cached_property
    def _function(self) -> Function:
        return function_of(self.extend, self.data, len(self.start))

    def _stepper(self, problem: Problem) -> Stepper:
        return Stepper(self._function, problem)

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        stepper, state = self._stepper(problem), self.start.copy()
        costs, states = [], [state.tolist()]
        for arc in arcs:
            costs.append(stepper.step(state, arc))
            states.append(state.tolist())
            if costs[-1] == math.inf:
                rule = f"the Custom rule, rules[{problem.rules.index(self)}],"
                before = ", ".join(map(number_text, states[-2]))
                fault = f"{rule} forbids the step here, by arc {arc} from the state [{before}]"
                advice = ", though it allowed it in the search; extend must depend on its arguments alone"
                raise BrokenPathError(nodes, len(costs), fault, advice)
        return {"kind": self.kind, "cost": math.fsum(costs), "state": states}


def _frozen(data: Any) -> Any:
    if data is None or isinstance(data, (numbers.Real, np.bool_)):
        return data
    if isinstance(data, tuple):
        items = [_frozen(item) for item in data]
        return data._make(items) if hasattr(data, "_make") else tuple(items)
    if is_labelled(data) or ("numpy.ma" in sys.modules and np.ma.is_masked(data)):
        raise InputError("data would lose its labels or its mask; pass a plain array, in the problem's order")
    try:
        array = np.array(data, order="C")
    except ValueError:  # rows of different lengths
        array = np.array(None)
    if array.dtype.kind not in "biuf":
        raise InputError(f"data must be None, an array, or a tuple of arrays and numbers, not {shown(data)}")
    # Bytes never change, so no flag can make this array writeable again.
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)
