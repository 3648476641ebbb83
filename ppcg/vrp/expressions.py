"""Linear expressions over a whole plan, and the constraints that they make."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, NoReturn

import numpy as np

from .._support.printing import number_text, printable, shown
from .._support.validate import (
    LARGEST_VALUE,
    Floats,
    as_floats,
    finite_number,
    flag,
    is_iterable,
    real_number,
    whole_number,
)
from ..errors import InputError

Amounts = Floats | Mapping[Hashable, float] | None

_MOST_SHOWN = 6  # terms


class Expression:
    """A sum of variables and totals with their factors, and a constant. It never changes.

    Expressions and numbers combine by `+`, `-`, `sum`, and `*` or `/` with a number. `<=`, `>=` and `==` make
    a `Constraint`.
    """

    __array_ufunc__ = None  # so that NumPy's numbers leave the operation to this class
    __hash__ = object.__hash__

    _terms: dict[Variable | Total, float]
    _constant = 0.0

    @property
    def terms(self) -> Mapping[Variable | Total, float]:
        return MappingProxyType(self._own_terms())

    @property
    def constant(self) -> float:
        return self._constant

    def __add__(self, other: Expression | float) -> Expression:
        other, terms = as_expression(other, "a term of a sum"), self._own_terms().copy()
        for term, factor in other._own_terms().items():
            terms[term] = finite_number(terms.get(term, 0.0) + factor, "a factor")
        return combination(terms, self._constant + other._constant)

    __radd__ = __add__

    def __mul__(self, other: float) -> Expression:
        if isinstance(other, Expression):
            raise InputError(
                f"the product of {self} and {other} is not linear; only a number may multiply an expression"
            )
        factor = _number(other, "a factor")
        terms = {term: finite_number(own * factor, "a factor") for term, own in self._own_terms().items()}
        return combination(terms, self._constant * factor)

    __rmul__ = __mul__

    def __truediv__(self, other: float) -> Expression:
        if isinstance(other, Expression):
            return other.__rtruediv__(self)
        if not (divisor := _number(other, "a divisor")):
            raise InputError(f"{self} cannot be divided by zero")
        return self * (1 / divisor)

    def __rtruediv__(self, other: object) -> NoReturn:
        raise InputError(f"a division by {self} is not linear; only a number may divide an expression")

    def __pow__(self, other: object) -> NoReturn:
        raise InputError(f"a power of {self} is not linear; only a number may multiply an expression")

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __sub__(self, other: Expression | float) -> Expression:
        return self + -as_expression(other, "a term of a sum")

    def __rsub__(self, other: float) -> Expression:
        return -self + other

    def __le__(self, other: Expression | float) -> Constraint:
        return Constraint(self) if _is(other, math.inf) else Constraint(self - other, upper=0)

    def __ge__(self, other: Expression | float) -> Constraint:
        return Constraint(self) if _is(other, -math.inf) else Constraint(self - other, lower=0)

    def __eq__(self, other: Any) -> Any:
        return Constraint(self - other, 0, 0) if _is_operand(other) else NotImplemented

    def __ne__(self, other: Any) -> Any:
        return self < other if _is_operand(other) else NotImplemented

    def __lt__(self, other: object) -> NoReturn:
        raise InputError("a constraint is made by <=, >= or ==, and not by <, > or !=")

    __gt__ = __lt__

    def __bool__(self) -> NoReturn:
        raise InputError(f"{self} has no truth value; result.value gives its value in a plan")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} never changes; make a new one")

    def __str__(self) -> str:
        parts = [(factor, f" {term}") for term, factor in self._own_terms().items() if factor]
        parts += [(self._constant, "")] * bool(self._constant or not parts)
        words = "".join(
            (" - " if factor < 0 else " + ")
            + (name[1:] if name and abs(factor) == 1 else number_text(abs(factor)) + name)
            for factor, name in parts[:_MOST_SHOWN]
        )
        return "-" * (parts[0][0] < 0) + words[3:] + " + ..." * (len(parts) > _MOST_SHOWN)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def _own_terms(self) -> dict[Any, float]:
        return {self: 1.0} if isinstance(self, (Variable, Total)) else self._terms


class Variable(Expression):
    """A number that the solver chooses with the routes. Each unit of it adds `cost` to the plan's.

    A bound of None is no bound. Two variables are never the same one, whatever their names.
    """

    lower: float
    upper: float
    cost: float
    integer: bool
    name: str

    def __init__(
        self,
        lower: float | None = 0.0,
        upper: float | None = math.inf,
        cost: float = 0.0,
        integer: bool = False,
        name: str = "",
    ) -> None:
        (lower, upper), integer = _range(lower, upper), flag(integer, "integer")
        if integer and np.ceil(lower) > upper:
            raise InputError(f"no whole number lies between {number_text(lower)} and {number_text(upper)}")
        vars(self).update(
            lower=lower, upper=upper, cost=finite_number(cost, "cost"), integer=integer, name=_text(name)
        )

    def __str__(self) -> str:
        return printable(self.name) or "variable"


class Total(Expression):
    """A sum over the routes of a plan. `node` and `arc` count along a route as its costs do.

    Parameters
    ----------
    node
        An amount for each visit: an array, or a dict or Series by node.
    arc
        An amount for each use: a node-by-node matrix, a dict by `(tail, head)`, or for one type an array over
        its arcs.
    route
        An amount for each route.
    types
        The numbers of the vehicle types whose routes count; by default all.
    name
        Free text, for messages.
    """

    node: Amounts
    arc: Amounts
    route: float
    types: tuple[int, ...] | None
    name: str

    def __init__(
        self,
        node: Any = None,
        arc: Any = None,
        route: float = 0.0,
        types: Iterable[int] | None = None,
        name: str = "",
    ) -> None:
        if types is not None and (not is_iterable(types) or isinstance(types, (str, Mapping))):
            raise InputError(f"types must be a list of the numbers of vehicle types, not {shown(types)}")
        vars(self).update(
            node=_amounts(node, "node"),
            arc=_amounts(arc, "arc"),
            route=finite_number(route, "route"),
            types=None if types is None else tuple(sorted({whole_number(own, "a type") for own in types})),
            name=_text(name),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        node, arc = (dict(own) if isinstance(own, Mapping) else own for own in (self.node, self.arc))
        return Total, (node, arc, self.route, self.types, self.name)

    def __str__(self) -> str:
        parts = ["node"] * (self.node is not None) + ["arc"] * (self.arc is not None)
        parts += [f"route={number_text(self.route)}"] * bool(self.route)
        parts += [] if self.types is None else [f"types={list(self.types)}"]
        return printable(self.name) or f"Total({', '.join(parts)})"


class Constraint:
    """`lower <= expression <= upper`. A comparison of expressions makes one."""

    def __init__(
        self, expression: Expression, lower: float | None = None, upper: float | None = None
    ) -> None:
        given, (lower, upper) = as_expression(expression, "a constraint's expression"), _range(lower, upper)
        self._expression = combination(given._own_terms(), 0.0)
        self._lower, self._upper = lower - given.constant, upper - given.constant

    @property
    def expression(self) -> Expression:
        """Its constant has moved into the bounds."""
        return self._expression

    @property
    def lower(self) -> float:
        return self._lower

    @property
    def upper(self) -> float:
        return self._upper

    def __bool__(self) -> NoReturn:
        raise InputError(
            f"the constraint {self} has no truth value; pass it to the solver, and write a <= x <= b as two"
        )

    def __str__(self) -> str:
        lower, upper = number_text(self.lower), number_text(self.upper)
        if self.lower == self.upper:
            return f"{self.expression} == {upper}"
        if self.lower == -math.inf:
            return f"{self.expression} <= {upper}"
        return (
            f"{self.expression} >= {lower}" if upper == "inf" else f"{lower} <= {self.expression} <= {upper}"
        )

    def __repr__(self) -> str:
        return f"<Constraint {self}>"


def combination(terms: dict[Any, float], constant: float) -> Expression:
    expression = Expression()
    vars(expression).update(_terms=terms, _constant=finite_number(constant, "a constant"))
    return expression


def as_expression(value: Any, what: str) -> Expression:
    if not _is_operand(value):
        raise InputError(f"{what} must be a Variable, a Total, a sum of them or a number, not {shown(value)}")
    return value if isinstance(value, Expression) else combination({}, _number(value, what))


def listed(items: Any, kind: type, what: str) -> tuple[Any, ...]:
    """Of an argument that lists objects of one of this module's classes. None is an empty list."""
    if items is None:
        return ()
    if not is_iterable(items) or isinstance(items, (str, Mapping)):
        raise InputError(f"{what} must be a list of {kind.__name__}s, not {shown(items)}")
    items = tuple(items)
    for place, item in enumerate(items):
        if not isinstance(item, kind):
            hint = "; a comparison of plain numbers makes none" * isinstance(item, (bool, np.bool_))
            raise InputError(f"{what}[{place}] is {shown(item)}, which is no {kind.__name__}{hint}")
    return items


def _is_operand(value: Any) -> bool:
    return isinstance(value, (Expression, numbers.Real, np.bool_))


def _is(value: Any, number: float) -> bool:
    return isinstance(value, numbers.Real) and value == number


def _number(value: Any, what: str) -> float:
    return finite_number(int(value) if isinstance(value, (bool, np.bool_)) else value, what)


def _range(lower: Any, upper: Any) -> tuple[float, float]:
    low = -math.inf if lower is None else real_number(lower, "lower")
    high = math.inf if upper is None else real_number(upper, "upper")
    if low > high or low > LARGEST_VALUE or high < -LARGEST_VALUE:
        raise InputError(f"no number lies between lower, {low:g}, and upper, {high:g}")
    return -math.inf if low <= -LARGEST_VALUE else low, math.inf if high >= LARGEST_VALUE else high


def _text(name: Any) -> str:
    if not isinstance(name, str):
        raise InputError(f"name must be text, not {shown(name)}")
    return name


def _amounts(given: Any, what: str) -> Amounts:
    """A copy. An array is checked against the instance, since only that tells which entries are arcs."""
    if given is None:
        return None
    if what == "arc" and hasattr(given, "columns"):  # a DataFrame, which goes by its labels
        cells = as_floats(given, what).tolist()
        given = {
            (tail, head): amount
            for tail, row in zip(given.index, cells, strict=True)
            for head, amount in zip(given.columns, row, strict=True)
            if math.isfinite(amount)
        }
    if hasattr(given, "toarray"):
        given = given.toarray()
    if hasattr(given, "items"):
        return MappingProxyType({key: _number(own, f"{what}[{shown(key)}]") for key, own in given.items()})
    array = as_floats(given, what)
    if array.ndim not in ((1, 2) if what == "arc" else (1,)):
        kinds = "a matrix, a dict by (tail, head)," if what == "arc" else "a dict by node"
        raise InputError(f"{what} must be {kinds} or an array with one number for each {what}")
    array.flags.writeable = False
    return array
