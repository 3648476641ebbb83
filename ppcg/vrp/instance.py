"""A routing problem as users state it: types of vehicles, and the customers that may be left out."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from .._support.printing import shown
from .._support.validate import finite_number, is_iterable, whole_number
from ..errors import InputError
from ..problem import Problem
from .model.customers import Customers

_MOST_ROUTES = 2**53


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
        By node, what it costs to leave its customer out. Every other customer is visited exactly once.
    name
        By default that of the first problem.

    Raises
    ------
    InputError
        If an argument is not valid.
    """

    vehicle_types: tuple[VehicleType, ...]
    optional: Mapping[Hashable, float]
    name: str

    def __init__(
        self,
        vehicle_types: Iterable[VehicleType],
        optional: Mapping[Any, float] | None = None,
        name: str | None = None,
    ) -> None:
        types = _checked_types(vehicle_types)
        if name is not None and not isinstance(name, str):
            raise InputError(f"name must be text, not {shown(name)}")
        costs = _checked_optional(optional, Customers([own.problem for own in types]))
        object.__setattr__(self, "vehicle_types", types)
        object.__setattr__(self, "optional", MappingProxyType(costs))
        object.__setattr__(self, "name", types[0].problem.name if name is None else name)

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
        return Instance, (self.vehicle_types, dict(self.optional), self.name)

    def __repr__(self) -> str:
        counts = f"{len(self.customers)} customers, {len(self.optional)} optional"
        return f"<Instance {self.name!r}: {counts}, {len(self.vehicle_types)} vehicle types>"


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


def _checked_optional(optional: Any, customers: Customers) -> dict[Hashable, float]:
    if optional is None:
        return {}
    if not hasattr(optional, "items"):
        raise InputError(f"optional must be a dict of costs by node, not {shown(optional)}")
    costs: dict[Hashable, float] = {}
    first_named: dict[int, Hashable] = {}  # by customer
    for given, cost in optional.items():
        node = customers.node(given, "optional")
        name, customer = customers.names[node], int(customers.customer_of[node])
        if customer < 0:
            role = "a source or target" if node in customers.ends else "repeatable"
            raise InputError(f"optional: node {name!r} is no customer, since it is {role}")
        cost = finite_number(cost, f"optional[{name!r}]")
        if costs.get(other := first_named.setdefault(customer, name), cost) != cost:
            raise InputError(f"optional: nodes {other!r} and {name!r} are one customer, but have two costs")
        costs[name] = cost
    return costs
