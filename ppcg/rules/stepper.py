"""Takes single steps of a `Custom` rule, and says what is wrong with one."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from .._support.validate import LARGEST_VALUE, Floats
from ..errors import InputError, SolverError
from .base import name_of
from .functions import Function

if TYPE_CHECKING:
    from ..problem import Problem


@dataclass(frozen=True)
class Stepper:
    """Arcs are the problem's own."""

    function: Function
    problem: Problem

    def step(self, state: Floats, arc: int) -> float:
        """Changes `state` in place, and returns the cost."""
        return self.checked(self.function.call(state, arc, *self.problem.arcs[arc].tolist()), state, arc)

    def checked(self, cost: Any, state: Floats, arc: int) -> float:
        """What a step returned, as a number."""
        if isinstance(cost, bool) or not isinstance(cost, numbers.Real):
            self._refuse(
                arc, f"returned {cost!r:.60}", "return the extra cost, such as 0, or inf to forbid it"
            )
        if cost != math.inf and not 0 <= float(cost) <= LARGEST_VALUE:
            advice = "a rule's costs are not negative, and gains belong on arcs and nodes"
            if float(cost) > 0:
                advice = f"the largest cost is {LARGEST_VALUE:g}, and inf forbids a step"
            self._refuse(arc, "returned NaN" if cost != cost else f"returned {float(cost):g}", advice)
        if cost != math.inf and any(map(math.isnan, state.tolist())):
            self._refuse(arc, f"left NaN in state[{np.isnan(state).argmax()}]", "a state holds numbers")
        return float(cost)

    def explain(self, before: Floats, arc: int, cost: float, after: Floats) -> NoReturn:
        """Raise the error of a step that went wrong in the engine."""
        if self.function.hides_exceptions:
            self.step(before, arc)
        self.checked(cost, after, arc)
        raise SolverError(f"a Custom rule failed on arc {arc}, but not when the step was repeated")

    def _refuse(self, arc: int, fault: str, advice: str) -> NoReturn:
        tail, head = (name_of(self.problem, node) for node in self.problem.arcs[arc].tolist())
        raise InputError(
            f"Custom rule: extend {fault} on arc {arc}, from node {tail!r} to {head!r}; {advice}"
        )
