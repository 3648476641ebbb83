"""What the rules share."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, fields, replace
from itertools import takewhile
from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np

from .._support.course import Course, Fault
from .._support.dates import in_minutes
from .._support.labels import as_dict, is_frame, is_labelled
from .._support.printing import shown
from .._support.validate import Bools, Floats, filled, float_array, is_iterable, real_number, refuse_mask
from ..errors import BrokenPathError, InputError
from .clocks import Demands, Window

if TYPE_CHECKING:
    from ..problem import Problem, Resource

Report = dict[str, Any]
Rename = Callable[[Hashable], Hashable]


@dataclass(frozen=True, eq=False)
class Rule:
    """The base of the rules. For a rule of your own, use `Custom`.

    A problem checks its rules, and keeps copies of them with node numbers and read-only arrays.
    """

    # The arguments that have a value per node, and the value of a node that a graph gives none.
    _by_node: ClassVar[Mapping[str, float]] = {}
    _rank: ClassVar[int] = 1  # those of a lower rank are checked first, since this one must know them

    def __post_init__(self) -> None:
        for field in fields(self):  # an iterator would be empty for the second problem
            object.__setattr__(self, field.name, _lasting(getattr(self, field.name)))

    @property
    def kind(self) -> str:
        return type(self).__name__

    def _renamed(self, rename: Rename) -> Rule:
        """With each node that it names put through `rename`."""
        return self

    def _from_attributes(self, values_of: Callable[[str], dict[Hashable, Any]]) -> Rule:
        """With the nodes that it names by way of a graph's attribute listed."""
        return self

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Rule:
        """The copy that `problem` keeps. Nodes are numbers by now, and `earlier` are its rules so far."""
        raise NotImplementedError

    # The traits below are all that routing knows of a checked rule. Each default is the one that is safe.

    _is_reversible: ClassVar[bool] = False  # whether a path and its reverse are alike to it
    _allows_cycles: ClassVar[bool] = False  # whether routing may price ng-routes under it
    _reads_arcs: ClassVar[bool] = True  # whether it can tell parallel arcs apart

    @property
    def _needs_requests(self) -> bool:
        """Whether it goes by another rule's pairs."""
        return False

    @property
    def _has_cost(self) -> bool:
        return True

    def _has_whole_cost(self, problem: Problem) -> bool:
        """If it has a cost: whether that is a whole number on every path."""
        return False

    @property
    def _runs_python(self) -> bool:
        """Whether labeling calls plain Python for it, so that threads would only queue."""
        return False

    def _repeatable(self) -> Sequence[int]:
        """The nodes that it lets come again."""
        return ()

    def _trip_ends(self) -> Sequence[int]:
        """The nodes at which it ends one trip and begins the next."""
        return ()

    def _emptied(self) -> Sequence[str]:
        """The names of the resources that are 0 again after those nodes."""
        return ()

    def _relaxed(self, problem: Problem, resource: Resource) -> Resource:
        """One of the problem's resources with what this rule implies, so that every feasible path fits it."""
        return resource

    def _groups(self) -> Sequence[Sequence[int]]:
        """The sets of nodes of which it allows only one."""
        return ()

    def _requests(self) -> Sequence[tuple[int, int]]:
        """The pairs of nodes of which it allows both, in this order, or neither."""
        return ()

    def _loads(self) -> Sequence[tuple[str, Floats, float]]:
        """Amounts by node whose total on a path it limits, each with a name and that limit."""
        return ()

    def _rates(self) -> Sequence[tuple[str, float]]:
        """Resources by name, each with the least that it charges for a unit that arcs and nodes consume."""
        return ()

    def _spans(self, problem: Problem) -> Sequence[tuple[Resource, float]]:
        """Resources whose consumption on a whole path it limits, each with that limit."""
        return ()

    def _on_trips(self, is_kept: Bools) -> Rule | None:
        """A rule that each trip would meet as a path of its own, and that binds only these nodes."""
        return None

    def _on_chain(self, problem: Problem, stops: Sequence[int], arcs: Sequence[int]) -> Rule:
        """If it reads arcs: itself for a problem whose node k is `stops[k]` and whose arc k is `arcs[k]`."""
        raise NotImplementedError

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        """The plain check: what a user wants to know of this path. Raises BrokenPathError if it is wrong."""
        return {"kind": self.kind}

    def _faults(self, problem: Problem, nodes: list[int], arcs: list[int | None]) -> Iterator[Fault]:
        """All that a walk breaks, whose missing arcs are None. Unless a rule knows better: the first."""
        known = list(takewhile(lambda arc: arc is not None, arcs))
        try:
            self._report(problem, nodes[: len(known) + 1], cast("list[int]", known), Course())
        except BrokenPathError as error:
            yield Fault("rule", error.stop, error.fault)


@dataclass(frozen=True, eq=False)
class TimeRule(Rule):
    """A rule on the values that one resource takes."""

    resource: str

    def __post_init__(self) -> None:
        super().__post_init__()
        for field in fields(self):
            object.__setattr__(self, field.name, in_minutes(getattr(self, field.name)).values)

    def _resource(self, problem: Problem) -> Resource:
        return resource_named(problem, self.resource)

    def _add_to(self, demands: Demands, problem: Problem) -> None:
        """What it asks of its resource, where that has a `ScheduleRule`."""
        raise NotImplementedError

    def _are_whole(self, problem: Problem, *more: Floats | float) -> bool:
        """Of these numbers and all of the resource's. Infinities count as whole."""
        resource = self._resource(problem)
        numbers = [resource.arc, resource.node, resource.windows, resource.limit, *more]
        return all(own is None or bool(np.all(np.floor(own) == own)) for own in numbers)

    def _check_clock(self, problem: Problem, earlier: Sequence[Rule]) -> None:
        self._resource(problem)
        for rule in earlier:
            if self.resource in rule._emptied():
                raise InputError(f"{rule.kind} empties the resource {self.resource!r}, so that is no time")
            kinds = {self.kind, rule.kind}
            is_shared = isinstance(rule, TimeRule) and rule.resource == self.resource
            if is_shared and len(kinds) > 1 and "Lateness" in kinds:
                (other,) = kinds - {"Lateness"}
                raise InputError(
                    f"{other} and Lateness cannot share the resource {self.resource!r}, "
                    "since a later start would trade one for the other"
                    if other == "Duration"
                    else f"{other} and Lateness on one resource, {self.resource!r}, are not supported"
                )

    def _stops(self, problem: Problem, nodes: list[int], arcs: list[int]) -> tuple[Floats, ...]:
        """For each stop: the travel to it, its earliest, its latest, and its own consumption."""
        resource, count = self._resource(problem), len(nodes)
        travel = np.zeros(count) if resource.arc is None else np.append(0.0, resource.arc[arcs])
        service = np.zeros(count) if resource.node is None else resource.node[nodes]
        service[-1] *= problem.source != problem.target
        if resource.windows is not None:
            return travel, *resource.windows[nodes].T, service
        earliest, latest = np.full(count, -np.inf), np.full(count, np.inf)
        earliest[0] = latest[0] = 0.0
        return travel, earliest, latest, service


@dataclass(frozen=True, eq=False)
class ScheduleRule(TimeRule):
    """A rule that a path meets by choosing when to serve its nodes. One schedule must do for all of them."""

    _allows_cycles = True
    _has_cost = False

    def _check_clock(self, problem: Problem, earlier: Sequence[Rule]) -> None:
        super()._check_clock(problem, earlier)
        resource = self._resource(problem)
        if any(use is not None and (use < 0).any() for use in (resource.arc, resource.node)):
            raise InputError(f"resource {self.resource!r} has negative consumption, so it is no time")
        if resource.minimum is not None:
            raise InputError(f"resource {self.resource!r} has a minimum, which waiting would always meet")

    def _narrowed(self, problem: Problem, resource: Resource, earliest: Any, latest: Any) -> Resource:
        """If it is this rule's: with windows that lie within these too. None of them becomes empty."""
        if resource.name != self.resource:
            return resource
        opens, closes = windows_of(problem, resource).T
        closes = np.clip(latest, opens, closes)
        return replace(resource, windows=np.column_stack([np.clip(earliest, opens, closes), closes]))

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        return {"kind": self.kind, "schedule": list(course.schedules[self.resource].starts)}


def resource_named(problem: Problem, name: Any) -> Resource:
    for resource in problem.resources:
        if isinstance(name, str) and resource.name == name:
            return resource
    names = [resource.name for resource in problem.resources]
    raise InputError(f"unknown resource {shown(name)}; the resources are named {names}")


def windows_of(problem: Problem, resource: Resource) -> Floats:
    """For a schedule. On a resource without windows, that may start at any time from 0 on."""
    windows: Floats | None = resource.windows
    return np.tile([0.0, math.inf], (problem.num_nodes, 1)) if windows is None else windows


def window_of(given: Any, what: str) -> Window:
    if isinstance(given, (Set, Mapping)) or len(ends := listed(given, what)) != 2:
        raise InputError(f"{what} must be (earliest, latest), not {shown(given)}")
    (ends,) = filled([ends], (-math.inf, math.inf))
    opens, closes = float_array(ends, what, (2,), infinite=True).tolist()
    if opens > closes or opens == math.inf or closes == -math.inf:
        raise InputError(f"{what} is empty: {[opens, closes]}")
    return opens, closes


def window_list(given: Any, what: str) -> tuple[Window, ...]:
    """A single window may stand for a list of one."""
    if all(end is None or isinstance(end, numbers.Real) for end in listed(given, what)):
        return (window_of(given, what),)
    return tuple(window_of(own, f"{what}[{index}]") for index, own in enumerate(listed(given, what)))


def united(windows: Iterable[Window]) -> list[Window]:
    """Apart and in order."""
    apart: list[Window] = []
    for opens, closes in sorted(windows):
        if apart and opens <= apart[-1][1]:
            apart[-1] = apart[-1][0], max(apart[-1][1], closes)
        else:
            apart.append((opens, closes))
    return apart


def requests_of(rules: Iterable[Rule]) -> list[tuple[int, int]]:
    return [request for rule in rules for request in rule._requests()]


def requests_on_chain(problem: Problem, stops: Sequence[int]) -> dict[int, tuple[int, int]]:
    """By the number of each request that has both nodes among the stops, their places."""
    place = {node: stop for stop, node in enumerate(stops)}
    requests = enumerate(requests_of(problem.rules))
    return {
        k: (place[pickup], place[drop]) for k, (pickup, drop) in requests if {pickup, drop} <= place.keys()
    }


def by_key(values: Any) -> Any:
    """A Series as a dict, without the gaps that pandas fills. Anything else stays as it is."""
    return as_dict(values.dropna(), "the Series") if is_labelled(values) and not is_frame(values) else values


def listed(items: Any, what: str) -> list[Any]:
    """The items of a collection, or the rows of a table."""
    if isinstance(items, np.ndarray) or is_frame(items):
        items = np.asarray(items).tolist()
    if isinstance(items, (str, bytes)) or not is_iterable(items):
        raise InputError(f"{what} must be a list, not {shown(items)}")
    return list(items)


def renamed(nodes: Any, what: str, rename: Rename) -> tuple[Any, ...]:
    if isinstance(nodes, Mapping):
        refuse_mask(nodes, what, "node")
    return tuple(map(rename, listed(nodes, what)))


def name_of(problem: Problem, node: int) -> Hashable:
    return problem.node_labels[node] if problem.node_labels else node


def refuse_ends(problem: Problem, nodes: Collection[int], being: str) -> None:
    for end, node in (("source", problem.source), ("target", problem.target)):
        if node in nodes:
            raise InputError(f"the {end}, node {name_of(problem, node)!r}, cannot {being}")


def refuse_repeats(problem: Problem, nodes: Iterable[int], places: str) -> None:
    seen = set()
    for node in nodes:
        if node in seen:
            raise InputError(f"node {name_of(problem, node)!r} is in two {places}, or twice in one")
        seen.add(node)


def by_node(values: Any, what: str, problem: Problem, *, infinite: bool = False) -> Floats:
    """From one value per node, or one for all."""
    if isinstance(values, numbers.Real):
        values = np.full(problem.num_nodes, real_number(values, what))
    return problem._per_node(values, what, infinite=infinite)


def refuse_negative(values: Floats, what: str, problem: Problem) -> None:
    for node in np.flatnonzero(values < 0)[:1]:
        raise InputError(f"{what} of node {name_of(problem, int(node))!r} is negative: {values[node]:g}")


def _lasting(value: Any) -> Any:
    if isinstance(value, Iterator):
        value = list(value)
    if type(value) is list and any(isinstance(item, Iterator) for item in value):
        return [list(item) if isinstance(item, Iterator) else item for item in value]
    return value
