"""The problem: a graph, its costs and its resources."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._support.dates import CLOCK, in_minutes, origin_text
from ._support.files import FilePath
from ._support.labels import Axis, column_names, is_frame, is_labelled, with_columns
from ._support.printing import shown
from ._support.validate import (
    Floats,
    Ints,
    as_floats,
    at_node,
    distinct_labels,
    filled,
    float_array,
    index_array,
    is_iterable,
    on_arc,
    real_number,
    refuse_mask,
    whole_number,
)
from .errors import InputError
from .rules import Rule
from .rules.binding import arranged, changed, checked_rules, rule_list, unambiguous
from .rules.clocks import Demands
from .rules.together import emptied_at, scheduled_clocks

MAX_NODES = 100_000_000

_ARGUMENTS = (
    *("num_nodes", "arcs", "costs", "source", "target", "resources", "node_costs"),
    *("rules", "node_labels", "coordinates", "name", "comment", "metadata"),
)
_REVERSED_COLUMNS = (("head", "tail"), ("target", "source"), ("to", "from"))


@dataclass(frozen=True, eq=False)
class Resource:
    """Something that a path consumes, such as load or time.

    Parameters
    ----------
    name
        Unique within a problem. Without one, the resource is called "resource 0", "resource 1", ...
    arc, node
        The consumption of each arc and of each node, of any sign. Left out, it is zero.
    limit
        The most that the resource may be at every node of the path.
    minimum
        The least that it must be at the target.
    windows
        One `(earliest, latest)` per node. An early path waits, and the node's consumption comes after.
        None or an infinity leaves an end open.

    Time spans become minutes, and date-times minutes since 1970. Plain numbers beside them are minutes too.
    """

    name: str | None = None
    arc: Any = None
    node: Any = None
    limit: float | None = None
    minimum: float | None = None
    windows: Any = None


class Problem:
    """An elementary shortest path problem with resource constraints.

    The arguments are checked and copied into read-only arrays with the same names. A problem never
    changes; `replace` makes a changed copy. A pandas Series or DataFrame goes by its labels.

    Parameters
    ----------
    num_nodes
        The nodes are 0 ... num_nodes - 1.
    arcs, costs
        One `(tail, head)` and one cost per arc. Parallel arcs are allowed; self loops are never used.
    source, target
        Where they are equal, a path is a closed tour through at least one other node.
    resources
        Any number of `Resource`.
    node_costs
        One cost per node, paid once per visit; a tour pays for its depot once.
    rules
        Any number of those in `ppcg.rules`. They name nodes by number, or else by label.
    node_labels
        The names by which results list the nodes, in place of their numbers.
    coordinates
        One `(x, y)` per node, for plots only.
    name, comment
        Free text.
    metadata
        Text or whole numbers by name, which `solve` ignores. From a routing file, `read` notes "rounding"
        (the rule that it applied) and, only if the file states it, "vehicles" (the size of the fleet).

    Raises
    ------
    InputError
        If an argument is not valid.
    """

    # The indexes of the pandas tables that the nodes and the arcs came from. They are no part of the
    # problem, and a slot keeps them out of vars().
    __slots__ = ("__dict__", "__weakref__", "_tables")

    def __init__(
        self,
        num_nodes: int,
        arcs: ArrayLike,
        costs: ArrayLike,
        source: int,
        target: int,
        resources: Iterable[Resource] = (),
        node_costs: ArrayLike | None = None,
        *,
        rules: Iterable[Rule] = (),
        node_labels: Sequence[Hashable] | None = None,
        coordinates: ArrayLike | None = None,
        name: str = "",
        comment: str = "",
        metadata: Mapping[str, str | int] | None = None,
    ) -> None:
        n = self.num_nodes = whole_number(num_nodes, "num_nodes", least=1)
        if n > MAX_NODES:
            raise InputError(f"num_nodes is {shown(n)}; the limit is {MAX_NODES}")
        self.source = _node(source, "source", n)
        self.target = _node(target, "target", n)
        self.arcs: Ints = _arcs(arcs, n)
        self.metadata: Mapping[str, Any] = _metadata(metadata)
        node_axis = Axis("node", n, first=self.metadata.get("first_node", 0), building=True)
        given: dict[str, Any] = dict(resources=resources, node_costs=node_costs, rules=rules)
        given = _by_node(given | dict(node_labels=node_labels, coordinates=coordinates), node_axis)
        self.node_labels = node_axis.names
        arc_axis = Axis("arc", self.num_arcs, pairs=self._named_arcs, building=True)
        if is_frame(arcs):
            arc_axis.follow_rows(arcs)
        given = _by_arc(given | {"costs": costs}, arc_axis)
        self._tables = (node_axis.table, arc_axis.table)
        self.costs: Floats = self._per_arc(given["costs"], "costs")
        self.node_costs: Floats = self._per_node(
            np.zeros(n) if node_costs is None else given["node_costs"], "node_costs"
        )
        self.resources: tuple[Resource, ...] = self._checked_resources(given["resources"])
        self.coordinates = (
            None if coordinates is None else self._per_node(given["coordinates"], "coordinates", 2)
        )
        if not isinstance(name, str) or not isinstance(comment, str):
            raise InputError("name and comment must be text")
        self.name = name
        self.comment = comment
        self.rules: tuple[Rule, ...] = checked_rules(given["rules"], self)

    def __setattr__(self, name: str, value: Any) -> None:
        # The kernels trust these arrays, so nothing may get past the checks.
        if name in _ARGUMENTS and name in vars(self):
            raise AttributeError(f"a Problem does not change; use problem.replace({name}=...)")
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        return self._arguments() | ({"_tables": self._tables} if any(self._tables) else {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        Problem.__init__(self, **{name: value for name, value in state.items() if name != "_tables"})
        self._tables = state.get("_tables", (None, None))

    def replace(self, **changes: Any) -> Problem:
        """A copy with some arguments changed."""
        arguments, (nodes, arcs) = self._arguments() | changes, axes_of(self)
        # What stays keeps its labels. The labels of new nodes or arcs are for the constructor to read.
        same_nodes = whole_number(arguments["num_nodes"], "num_nodes") == self.num_nodes
        same_arcs = "arcs" not in changes
        if same_nodes and "node_labels" not in changes:
            arguments["rules"] = changed(arguments["rules"], lambda rule: unambiguous(rule, self))
        if same_nodes:
            arguments = _by_node(arguments, nodes)
        if same_arcs:
            arguments = _by_arc(arguments, arcs)
        problem = Problem(**arguments)
        node_table, arc_table = problem._tables
        problem._tables = (nodes.table if same_nodes else node_table, arcs.table if same_arcs else arc_table)
        return problem

    @property
    def num_arcs(self) -> int:
        return len(self.arcs)

    @classmethod
    def from_matrix(
        cls,
        cost: ArrayLike,
        source: Hashable,
        target: Hashable,
        resources: Iterable[Resource] = (),
        node_costs: ArrayLike | None = None,
        *,
        rules: Iterable[Rule] = (),
        **details: Any,
    ) -> Problem:
        """Build a problem from a square cost matrix, in which `inf` means that there is no arc.

        A resource's `arc` is a matrix too. The diagonal is ignored, and arcs are numbered row by row.
        In a SciPy sparse matrix the arcs are the stored entries, stored zeros too. A DataFrame goes by its
        labels; if `source` and `target` are among them, paths come back in them, and rules go by them.
        `details` are the keyword arguments of `Problem`.
        """
        from .formats.matrices import matrix_arguments

        arguments, nodes = matrix_arguments(
            cost, source, target, _resource_list(resources), node_costs, rule_list(rules), details
        )
        problem = cls(**_by_node(arguments, nodes))
        problem._tables = (nodes.table, None)
        return problem

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        source: Hashable,
        target: Hashable,
        resources: Iterable[Resource] = (),
        node_costs: Any = None,
        *,
        cost: Any = "weight",
        coordinates: Any = None,
        rules: Iterable[Rule] = (),
    ) -> Problem:
        """Build a problem from any NetworkX graph. Paths come back in the graph's own labels.

        `cost` and a resource's `arc` are each the name of an attribute that every edge has, one number for
        all edges, or a function of `(tail, head, data)`. `node_costs`, `coordinates` and a resource's `node`
        and `windows` are each the name of a node attribute, or a dict or Series by node. A node that has no
        value gets 0, or the window `(0, inf)`. Rules name nodes by their labels, and take values per node
        in the same ways.

        Arcs are in the order of `graph.edges`; for an undirected graph, their reverses follow.
        """
        from .formats.graphs import from_networkx

        listed = _resource_list(resources)
        return from_networkx(graph, source, target, listed, cost, node_costs, coordinates, rules)

    @classmethod
    def from_vrplib(
        cls,
        instance: Mapping[str, Any],
        *,
        rounding: str | None = None,
        duals: ArrayLike | FilePath | None = None,
    ) -> Problem:
        """Build the problem that `read` would, from the dict that `vrplib.read_instance` returns.

        An "edge_weight" that you changed is used as it is.
        """
        from .formats import from_vrplib

        return from_vrplib(instance, rounding, duals)

    def __repr__(self) -> str:
        names = [resource.name for resource in self.resources]
        rules = f", rules {[rule.kind for rule in self.rules]}" if self.rules else ""
        return (
            f"<Problem{' ' + repr(self.name) if self.name else ''}: {self.num_nodes} nodes, "
            f"{self.num_arcs} arcs, from {self.source} to {self.target}, resources {names}{rules}>"
        )

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _ARGUMENTS} | {"metadata": dict(self.metadata)}

    def _reloads_and_clocks(self) -> tuple[dict[str, list[int]], dict[str, Demands]]:
        """For the path check, which lies below the rules."""
        return emptied_at(self), scheduled_clocks(self)

    def _named_arcs(self) -> list[Hashable]:
        names = self.node_labels or range(self.num_nodes)
        return [(names[tail], names[head]) for tail, head in self.arcs.tolist()]

    def _at_node(self, node: int) -> str:
        return at_node(self.node_labels or self._tables[0], node)

    def _per_node(self, values: Any, what: str, *columns: int, infinite: bool = False) -> Floats:
        return float_array(values, what, (self.num_nodes, *columns), infinite=infinite, place=self._at_node)

    def _per_arc(self, values: Any, what: str) -> Floats:
        names = self.node_labels or self._tables[0]
        return float_array(values, what, (self.num_arcs,), place=lambda arc: on_arc(names, self.arcs[arc]))

    def _checked_resources(self, resources: Iterable[Resource]) -> tuple[Resource, ...]:
        checked: dict[str, Resource] = {}
        for given in _resource_list(resources):
            name = str(given.name)
            if name in checked:
                raise InputError(f"two resources are named {name!r}")
            what = f"resource {name!r}:"
            given = self._in_minutes(given, what)
            checked[name] = Resource(
                name=name,
                arc=None if given.arc is None else self._per_arc(given.arc, f"{what} arc"),
                node=None if given.node is None else self._per_node(given.node, f"{what} node"),
                limit=_bound(given.limit, f"{what} limit", absent=math.inf),
                minimum=_bound(given.minimum, f"{what} minimum", absent=-math.inf),
                windows=None if given.windows is None else self._windows(given.windows, f"{what} windows"),
            )
        return tuple(checked.values())

    def _in_minutes(self, resource: Resource, what: str) -> Resource:
        """The metadata get the clock of its date-times, by which timetables show them again."""
        parts = {name: in_minutes(values) for name, values in vars(resource).items()}
        zones = {zone for part in parts.values() for zone in part.zones}
        if parts["arc"].zones or parts["node"].zones:
            raise InputError(f"{what} arcs and nodes consume time spans, not date-times")
        if None in zones and len(zones) > 1:
            raise InputError(f"{what} some of its date-times have a time zone, and some have none")
        if parts["windows"].zones and any(parts[name].has_spans for name in ("windows", "limit", "minimum")):
            raise InputError(
                f"{what} its windows are date-times, so its bounds cannot be time spans; "
                "rules.Duration limits the length of a path"
            )
        if zones:
            vars(self)["metadata"] = MappingProxyType({**self.metadata, CLOCK: origin_text(zones)})
        return Resource(**{name: part.values for name, part in parts.items()})

    def _windows(self, values: Any, what: str) -> Floats:
        windows = self._per_node(filled(values, (-math.inf, math.inf)), what, 2, infinite=True)
        earliest, latest = windows.T
        for node in np.flatnonzero((earliest > latest) | (earliest == np.inf) | (latest == -np.inf))[:1]:
            raise InputError(f"{what}[{node}] is empty: {windows[node].tolist()}{self._at_node(node)}")
        if earliest[self.source] == -np.inf:
            fault = f"needs a finite earliest, where the resource starts{self._at_node(self.source)}"
            raise InputError(f"{what}[{self.source}] {fault}")
        return windows


def axes_of(problem: Problem) -> tuple[Axis, Axis]:
    """What puts labelled values in the order of the problem's nodes, and of its arcs."""
    (node_table, arc_table), first = problem._tables, problem.metadata.get("first_node", 0)
    return (
        Axis("node", problem.num_nodes, problem.node_labels, node_table, first),
        Axis("arc", problem.num_arcs, table=arc_table, pairs=problem._named_arcs),
    )


def amended(problem: Problem, **changes: Any) -> Problem:
    """A copy that shares the problem's arrays. Nothing is checked: `changes` are as a problem keeps them."""
    copy = object.__new__(Problem)
    vars(copy).update(vars(problem) | changes)
    copy._tables = problem._tables
    return copy


def share_arrays(problem: Problem, known: dict[Hashable, Any]) -> None:
    """To save memory, swap each array by arc for its equal in `known`, or else add it there."""
    for owner, name in [(problem, "arcs"), (problem, "costs"), *((r, "arc") for r in problem.resources)]:
        if (array := getattr(owner, name)) is not None:
            vars(owner)[name] = known.setdefault((array.shape, hashlib.sha256(array).digest()), array)


def _by_node(arguments: dict[str, Any], nodes: Axis) -> dict[str, Any]:
    """The arguments, with those that have a row per node in order."""
    names = nodes.arrange_names(arguments.get("node_labels"))
    nodes.names = None if names is None else distinct_labels(names, nodes.count)

    def in_order(resource: Resource) -> Resource:
        if not (is_labelled(resource.node) or is_labelled(resource.windows)):
            return resource
        what, windows = f"resource {resource.name!r}:", with_columns(resource.windows, "earliest", "latest")
        node = nodes.arrange(resource.node, f"{what} node")
        return replace(resource, node=node, windows=nodes.arrange(windows, f"{what} windows"))

    return arguments | {
        "node_labels": nodes.names,
        "coordinates": nodes.arrange(with_columns(arguments.get("coordinates"), "x", "y"), "coordinates"),
        "node_costs": nodes.arrange(arguments["node_costs"], "node_costs"),
        "resources": [in_order(resource) for resource in _resource_list(arguments["resources"])],
        "rules": changed(arguments["rules"], lambda rule: arranged(rule, nodes)),
    }


def _by_arc(arguments: dict[str, Any], arcs: Axis) -> dict[str, Any]:
    """The arguments, with those that have a value per arc in order."""
    return arguments | {
        "costs": arcs.arrange(arguments["costs"], "costs"),
        "resources": [
            replace(r, arc=arcs.arrange(r.arc, f"resource {r.name!r}: arc")) if is_labelled(r.arc) else r
            for r in _resource_list(arguments["resources"])
        ],
    }


def _node(value: Any, what: str, num_nodes: int) -> int:
    node = whole_number(value, what)
    if node >= num_nodes:
        raise InputError(f"{what} is {shown(node)}, but the nodes are 0 to {num_nodes - 1}")
    return node


def _arcs(values: Any, num_nodes: int) -> Ints:
    if column_names(values) in _REVERSED_COLUMNS:
        raise InputError(
            f"arcs has the columns {list(values.columns)}, but the tail comes first; "
            "swap them, or pass .to_numpy() to reverse the arcs"
        )
    arcs = values if isinstance(values, np.ndarray) else as_floats(values, "arcs")
    refuse_mask(values, "arcs", "node")
    if arcs.shape != (0,) and (arcs.ndim != 2 or arcs.shape[1] != 2):
        raise InputError(f"arcs must be (tail, head) pairs, not of shape {arcs.shape}")
    return index_array(arcs.reshape(-1, 2), "arcs", num_nodes)


def _bound(value: Any, what: str, absent: float) -> float | None:
    bound = absent if value is None else real_number(value, what)
    if bound == -absent:
        raise InputError(f"{what} is {bound}, which no path can meet")
    return None if bound == absent else bound


def _metadata(values: Mapping[str, str | int] | None) -> Mapping[str, Any]:
    entries = {} if values is None else values
    if not isinstance(entries, Mapping) or not all(
        isinstance(key, str) and isinstance(value, (str, int)) for key, value in entries.items()
    ):
        raise InputError("metadata must be a dict of text or whole numbers, by name")
    for key, least in [("vehicles", 1), ("first_node", 0)]:
        if key in entries and whole_number(entries[key], f"metadata[{key!r}]", least) > 2**53:
            raise InputError(f"metadata[{key!r}] is too large")
    return MappingProxyType(dict(entries))


def _resource_list(resources: Iterable[Resource]) -> list[Resource]:
    listed = list(resources) if is_iterable(resources) else None
    if listed is None or not all(isinstance(resource, Resource) for resource in listed):
        raise InputError("resources must be a list of ppcg.Resource")
    for resource in listed:
        if not isinstance(resource.name, str | None):
            raise InputError(f"a resource's name must be text, not {shown(resource.name)}")
    return [
        replace(own, name=f"resource {index}") if own.name is None else own
        for index, own in enumerate(listed)
    ]
