"""Which of the user's constraints leave no plan."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..expressions import Constraint, Variable, combination
from ..instance import Instance
from ..links.constraints import irreducible


def clashing_constraints(instance: Instance, has_plan: Callable[[Instance], bool | None]) -> str | None:
    """Of an instance without a plan; None unless it has one without them. `has_plan` may not know."""
    # Without some constraints, a variable's cost could fall without end.
    free: dict[object, Variable] = {
        own: Variable(own.lower, own.upper, 0, own.integer) for own in instance.variables
    }
    restated = [
        Constraint(
            combination({free.get(term, term): factor for term, factor in own.expression.terms.items()}, 0),
            own.lower,
            own.upper,
        )
        for own in instance.constraints
    ]

    def with_only(places: Sequence[int]) -> bool | None:
        kept = tuple(restated[place] for place in places)
        return has_plan(replace(instance, constraints=kept, variables=()))

    if not with_only([]):
        return None
    places = irreducible(range(len(restated)), lambda some: with_only(some) is False)
    return f"no plan meets {instance._linked.named(places)}"
