"""A routing problem as users state it: types of vehicles, what customers need, and what links routes."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import Any, TypeVar

from .._support.printing import shown
from .._support.validate import finite_number, is_iterable, whole_number
from ..errors import InputError
from ..problem import Problem
from .expressions import Constraint, Variable, listed
from .links.constraints import Links
from .model.customers import Customers

T = TypeVar("T")

_MOST_ROUTES = 2**53
_MOST_VISITS = 1_000_000  # a result lists each route that is driven


@dataclass(frozen=True, eq=False)
class VehicleType:
    """Vehicles that drive the paths of `problem`, from its source to its target.

    Parameters
    ----------
    vehicles
        The most routes, or the least and the most, where None is no limit. By default it is
        `problem.metadata["vehicles"]`, or no limit.
    fixed_cost
        Paid for each route.
    name
        Free text.
    """

    problem: Problem
    vehicles: int | tuple[int, int | None] | None = None
    fixed_cost: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.problem, Problem):
            raise InputError(f"a vehicle type needs a ppcg.Problem, not {shown(self.problem)}")
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, not {shown(self.name)}")
        vehicles = self.problem.metadata.get("vehicles") if self.vehicles is None else self.vehicles
        if vehicles is not None:
            object.__setattr__(self, "vehicles", checked_vehicles(vehicles, fewest=0))
        object.__setattr__(self, "fixed_cost", finite_number(self.fixed_cost, "fixed_cost"))

    @property
    def least(self) -> int:
        return self.vehicles[0] if isinstance(self.vehicles, tuple) else 0

    @property
    def most(self) -> int | None:
        return self.vehicles[1] if isinstance(self.vehicles, tuple) else self.vehicles


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """A routing problem. It never changes; `dataclasses.replace` makes a changed copy.

    Customers are the nodes that are not repeatable and are no type's source or target, and a group is one
    customer. A route visits at least one customer, and no other type's source or target.

    Parameters
    ----------
    vehicle_types
        Their problems must number and label their nodes alike.
    optional
        By node, what it costs to leave its customer out, or each visit short of its least.
    name
        By default that of the first problem.
    constraints
        Comparisons of `Total`s and `Variable`s, which every plan must meet.
    variables
        Those that no constraint names. The attribute has them all, in the order of a result's `values`.
    visits
        By node, the least and the most routes that visit its customer, where None is no limit; or one number
        for both. Every other customer is visited exactly once.

    Raises
    ------
    InputError
        If an argument is not valid.
    """

    vehicle_types: tuple[VehicleType, ...]
    optional: Mapping[Hashable, float]
    name: str
    constraints: tuple[Constraint, ...]
    variables: tuple[Variable, ...]
    visits: Mapping[Hashable, tuple[int, int | None]]

    def __init__(
        self,
        vehicle_types: Iterable[VehicleType],
        optional: Mapping[Any, float] | None = None,
        name: str | None = None,
        *,
        constraints: Iterable[Constraint] | None = None,
        variables: Iterable[Variable] | None = None,
        visits: Mapping[Any, int | tuple[int, int | None]] | None = None,
    ) -> None:
        types = _checked_types(vehicle_types)
        if name is not None and not isinstance(name, str):
            raise InputError(f"name must be text, not {shown(name)}")
        problems = [own.problem for own in types]
        customers = Customers(problems)
        costs = _by_customer(optional, "optional", "costs", finite_number, customers)
        counts = _by_customer(visits, "visits", "ranges", _checked_visits, customers)
        _refuse_gains_by_shortage(costs, counts, customers)
        rows = listed(constraints, Constraint, "constraints")
        named = (term for row in rows for term in row.expression.terms if isinstance(term, Variable))
        columns = tuple(dict.fromkeys([*listed(variables, Variable, "variables"), *named]))
        vars(self).update(
            vehicle_types=types,
            optional=MappingProxyType(costs),
            name=types[0].problem.name if name is None else name,
            constraints=rows,
            variables=columns,
            visits=MappingProxyType(counts),
            _links=Links(problems, customers, columns, rows),
        )

    @property
    def _linked(self) -> Links:
        links: Links = vars(self)["_links"]
        return links

    @property
    def customers(self) -> list[Hashable]:
        """A group stands here by its first node."""
        customers = Customers([own.problem for own in self.vehicle_types])
        return [customers.names[node] for node in customers.leaders.tolist()]

    def _type_name(self, number: int) -> str:
        """For messages. The number is there unless the name tells the type apart."""
        names = [own.name for own in self.vehicle_types]
        if not (name := names[number]):
            return f"type {number}"
        return f"type {name!r}" if names.count(name) == 1 else f"type {number} ({name!r})"

    def _type_names(self, numbers: Iterable[int] | None) -> list[str] | None:
        """A result's `type_names`, from its `vehicle_types`."""
        return None if numbers is None else [self.vehicle_types[number].name for number in numbers]

    def __reduce__(self) -> tuple[Any, ...]:
        more = {"constraints": self.constraints, "variables": self.variables, "visits": dict(self.visits)}
        make = partial(Instance, **more) if any(more.values()) else Instance  # type: ignore[arg-type]
        return make, (self.vehicle_types, dict(self.optional), self.name)

    def __repr__(self) -> str:
        counts = f"{len(self.customers)} customers, {len(self.optional)} optional"
        links = f", {len(self.variables)} variables, {len(self.constraints)} constraints" * bool(self._linked)
        return f"<Instance {self.name!r}: {counts}, {len(self.vehicle_types)} vehicle types{links}>"


def checked_vehicles(vehicles: Any, fewest: int) -> int | tuple[int, int | None]:
    """`fewest` is the lowest that the most may be."""
    if not isinstance(vehicles, (tuple, list)):
        return (0, None) if _is_no_limit(vehicles) else whole_number(vehicles, "vehicles", fewest)
    if len(vehicles) != 2:
        raise InputError(
            f"vehicles must be a number, or a pair of the least and the most, not {shown(vehicles)}"
        )
    least, most = whole_number(vehicles[0], "the least number of vehicles"), vehicles[1]
    if least > _MOST_ROUTES:
        raise InputError(f"the least number of vehicles is too large; the limit is {_MOST_ROUTES}")
    return least, None if _is_no_limit(most) else whole_number(most, "the most vehicles", max(least, fewest))


def _is_no_limit(most: Any) -> bool:
    return most is None or (isinstance(most, float) and most == math.inf)


def _checked_types(given: Any) -> tuple[VehicleType, ...]:
    types: Sequence[Any] = tuple(given) if is_iterable(given) and not isinstance(given, str) else ()
    if not types:
        raise InputError(f"vehicle_types must be a list of at least one VehicleType, not {shown(given)}")
    for number, own in enumerate(types):
        if not isinstance(own, VehicleType):
            raise InputError(f"vehicle_types[{number}] must be a VehicleType, not {shown(own)}")
    return tuple(types)


def _by_customer(
    given: Any, what: str, plural: str, check: Callable[[Any, str], T], customers: Customers
) -> dict[Hashable, T]:
    if given is None:
        return {}
    if not hasattr(given, "items"):
        raise InputError(f"{what} must be a dict of {plural} by node, not {shown(given)}")
    values: dict[Hashable, T] = {}
    first_named: dict[int, Hashable] = {}  # by customer
    for key, entry in given.items():
        node = customers.node(key, what)
        name, customer = customers.names[node], int(customers.customer_of[node])
        if customer < 0:
            role = "a source or target" if node in customers.ends else "repeatable"
            raise InputError(f"{what}: node {name!r} is no customer, since it is {role}")
        value = check(entry, f"{what}[{name!r}]")
        if values.get(other := first_named.setdefault(customer, name), value) != value:
            raise InputError(f"{what}: nodes {other!r} and {name!r} are one customer, but have two {plural}")
        values[name] = value
    return values


def _checked_visits(given: Any, what: str) -> tuple[int, int | None]:
    pair = tuple(given) if is_iterable(given) and not isinstance(given, (str, Mapping)) else (given, given)
    if len(pair) != 2:
        raise InputError(f"{what} must be a number, or a pair of the least and the most, not {shown(given)}")
    least = whole_number(pair[0], f"the least of {what}")
    most = None if _is_no_limit(pair[1]) else whole_number(pair[1], f"the most of {what}", least)
    if least > _MOST_VISITS:
        raise InputError(f"the least of {what} is too large; the limit is {_MOST_VISITS:,}")
    return least, most if most is None or most < _MOST_ROUTES else None


def _refuse_gains_by_shortage(
    costs: Mapping[Hashable, float], visits: Mapping[Hashable, tuple[int, int | None]], customers: Customers
) -> None:
    """That cost is not convex in the number of visits, so no LP has it."""

    def customer(name: Hashable) -> int:
        return int(customers.customer_of[customers.node(name, "visits")])

    ranged = {customer(name) for name, (least, most) in visits.items() if least and least != most}
    for name in (name for name, cost in costs.items() if cost < 0 and customer(name) in ranged):
        raise InputError(f"optional[{name!r}] is negative, which needs one number of visits and not a range")
