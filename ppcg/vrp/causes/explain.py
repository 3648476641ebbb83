"""Why a routing problem has no solution, in the user's words."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._support.validate import Bools
from ...pricer import Pricer
from ...problem import Problem
from ..model.fleet import Fleet
from .obstacles import Obstacles
from .reach import Scans
from .totals import lack_of_room

_MOST_ARCS = 45e6  # that a plain cause may look at, which takes under half a second
_MOST_REASONS = 4


def plain_cause(fleet: Fleet, should_stop: Callable[[], bool]) -> str | None:
    """A proof, found without a search, that there is no solution. None says nothing."""
    if fleet.least.sum() > (visits := fleet.most_visits.sum()):
        least = sum(own.least for own in fleet.instance.vehicle_types)
        return f"{least} routes need more than {visits:.0f} {'customers' if fleet.visits_once else 'visits'}"
    if fleet.is_optional.all() and not fleet.least.any():
        return None
    scans = Scans(should_stop, _MOST_ARCS)
    obstacles = [Obstacles(fleet, number, scans) for number in range(len(fleet.problems))]
    serves = np.zeros((len(obstacles), fleet.size + 1), bool)  # the last is for nodes of no customer
    for number in np.flatnonzero(fleet.most):
        serves[number, fleet.customer_of[~obstacles[number].is_barred]] = True
    serves = serves[:, :-1]
    if len(unreached := np.flatnonzero(~serves.any(axis=0) & ~fleet.is_optional)):
        nodes = np.flatnonzero(fleet.customer_of == unreached[0]).tolist()
        reasons = [
            " and ".join(map(own.reason, nodes[:_MOST_REASONS])) if own.is_barred[nodes].all() else None
            for own in obstacles
        ]
        return _out_of_reach(fleet, unreached.tolist(), reasons)
    if not fleet.visits_once:
        return _too_few_routes(fleet, serves)
    return _too_many_routes(fleet, serves) or lack_of_room(fleet, obstacles, serves, scans)


def proven_cause(
    fleet: Fleet, seconds_left: Callable[[], float], should_stop: Callable[[], bool]
) -> str | None:
    """The customers that no route reaches, by pricing. None if there are none, or if time runs out."""

    def unreached(number: int, problem: Problem, wanted: Bools) -> Bools | None:
        """Pays for the customers that no route has visited yet, until no route collects anything."""
        if should_stop() or seconds_left() <= 0:
            return None
        prizes = np.append(wanted, False).astype(float)
        pricer, closed = Pricer(problem, threads=1), np.flatnonzero(~fleet.usable_arcs(number))
        while prizes.any():
            found = pricer.price(
                prizes[fleet.customer_of],
                threshold=-0.5,
                forbidden_arcs=closed,
                farkas=True,
                time_limit=max(seconds_left(), 0),
                stop=should_stop,
            )
            if found.none_exists:
                break
            if not found.paths or should_stop():
                return None
            for path in found.paths:
                prizes[fleet.customer_of[problem.arcs[path.arcs, 1]]] = 0
        return prizes[:-1] > 0

    def reason(number: int, wanted: Bools) -> str | None:
        if not fleet.most[number]:
            return None
        for words, problem in _loosened(fleet.problems[number]):
            if (left := unreached(number, problem, wanted)) is None:
                return "no route is feasible"
            if not left.any():
                return words
        return "the arcs allow no route through it"

    left: Bools | None = ~fleet.is_optional
    for number in np.flatnonzero(fleet.most).tolist():
        if left is not None and left.any():
            left = unreached(number, fleet.problems[number], left)
    if left is None or not left.any():
        return None
    first = np.arange(fleet.size) == left.argmax()
    reasons = [reason(number, first) for number in range(len(fleet.problems))]
    return _out_of_reach(fleet, np.flatnonzero(left).tolist(), reasons)


def _loosened(problem: Problem) -> Iterator[tuple[str, Problem]]:
    """Without one resource's bounds or one rule, and then without any; each with what that would show."""
    free = [replace(resource, limit=None, minimum=None, windows=None) for resource in problem.resources]
    names = []
    for number, resource in enumerate(problem.resources):
        if any(bound is not None for bound in (resource.limit, resource.minimum, resource.windows)):
            names.append(f"resource {resource.name!r}")
            resources = [*problem.resources[:number], free[number], *problem.resources[number + 1 :]]
            yield f"{names[-1]} forbids it", problem.replace(resources=resources)
    permits = [rule for rule in problem.rules if rule._repeatable()]
    for number, rule in enumerate(problem.rules):
        if rule not in permits:
            names.append(f"the {rule.kind} rule")
            others = problem.rules[:number] + problem.rules[number + 1 :]
            others = tuple(own for own in others if not (rule._requests() and own._needs_requests))
            yield f"{names[-1]} forbids it", problem.replace(rules=others)
    if len(names) > 1:
        words = f"more than one of {', '.join(dict.fromkeys(names))} forbid it"
        yield words, problem.replace(resources=free, rules=permits)


def _out_of_reach(fleet: Fleet, customers: Sequence[int], reasons: Sequence[str | None]) -> str:
    """`reasons` are by type, for the first customer. None is for a type without vehicles."""
    types_of: dict[str | None, list[str]] = {}
    for number, reason in enumerate(reasons):
        types_of.setdefault(reason, []).append(fleet.instance._type_name(number))
    is_anonymous = len(reasons) == 1 and not fleet.instance.vehicle_types[0].name
    parts = []
    for reason, types in types_of.items():
        named = _shortened(types, " and ", "more types")
        if reason is None:
            parts.append("there are no vehicles" + f" of {named}" * (not is_anonymous))
        else:
            parts.append(reason if is_anonymous else f"with {named}, {reason}")
    which = f"; as for {fleet.named(customers[:1])}" * (len(customers) > 1)
    return f"no feasible route reaches {fleet.named(customers)}{which}: {_shortened(parts, '; ', 'more')}"


def _shortened(items: list[str], joint: str, others: str) -> str:
    more = len(items) - 2 * _MOST_REASONS
    return joint.join(items[: 2 * _MOST_REASONS] + [f"{more} {others}"] * (more > 0))


def _too_few_routes(fleet: Fleet, serves: Bools) -> str | None:
    """Each visit of a customer needs a route of its own."""
    within = np.where(serves, fleet.route_limits[:, None], 0).sum(axis=0)
    for customer in np.flatnonzero((within < fleet.least_visits) & ~fleet.is_optional)[:1].tolist():
        needs = f"{fleet.named([customer])} needs {fleet.least_visits[customer]:.0f} visits"
        return f"{needs}, but only {within[customer]:.0f} of the vehicles can reach it"
    return None


def _too_many_routes(fleet: Fleet, serves: Bools) -> str | None:
    """Each route needs a customer of its own, and a request's two go together."""
    for number in np.flatnonzero(fleet.least).tolist():
        requests = [pair for rule in fleet.problems[number].rules for pair in rule._requests()]
        is_stop = np.append(serves[number], False)[fleet.customer_of]
        pairs = sum(bool(is_stop[list(pair)].all()) for pair in requests)
        most = min(serves[number].sum(), is_stop.sum() - pairs)
        if fleet.least[number] > most:
            who = fleet.instance._type_name(number) if len(serves) > 1 else "the fleet"
            least = f"{fleet.least[number]:.0f} route{'s' * bool(fleet.least[number] > 1)}"
            return f"{who} must drive at least {least}, but the customers within its reach allow only {most}"
    if fleet.least.sum() > (within := serves[fleet.least > 0].any(axis=0).sum()):
        return f"{fleet.least.sum():.0f} routes need more than the {within} customers that their types reach"
    return None
