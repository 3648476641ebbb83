"""A tree's open nodes as plain values. What nodes share stands once in a table, and they have its number.

Of a fixing only the whole arcs are kept. Its levels are in the engine's terms, which a later ppcg may change.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from ..branching.arcs import ArcFlow
from ..branching.clusters import FlowBetween
from ..branching.pairs import Together
from ..branching.pseudo_costs import Rates
from ..branching.vehicles import RouteCount
from ..branching.visits import Visits
from ..cuts.odd_sets import PortFlow
from ..cuts.rank_one import RankOne
from ..links.forms import Form
from ..master.inside_flow import InsideFlow
from ..master.linear import Linear
from ..master.lp import Basis
from ..master.route_use import RouteUse
from ..master.routes import Routes
from ..master.rows import Row
from ..model.fleet import Fleet
from ..search.node import NgSets, Node, WarmStart
from .archive import Arrays

# Each is stored by its name and its fields, so a change to either needs a new version of the format.
KINDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        ArcFlow,
        FlowBetween,
        Form,
        InsideFlow,
        Linear,
        PortFlow,
        RouteCount,
        RouteUse,
        Together,
        Visits,
    )
}
_TABLES = ("rows", "routes", "ng_sets")
_WARM_BYTES = 20e6  # of columns; the nodes that come later keep only their basic ones

Json = dict[str, Any]


class Writer:
    def __init__(self, arrays: Arrays) -> None:
        self._arrays, self._tables = arrays, {name: list[Any]() for name in _TABLES}
        self._numbers: dict[int, tuple[Any, int]] = {}  # by identity, with the object so that this lasts
        self._starts: dict[int, Json] = {}
        self._room = _WARM_BYTES

    def tree(self, nodes: Sequence[Node]) -> Json:
        return {"nodes": [self._node(node) for node in nodes], **self._tables}

    def pseudo_costs(self, rates: Sequence[Rates]) -> list[Any]:
        return [[self._value(quantity), down, up] for quantity, down, up in rates]

    def _number(self, table: str, value: Any, plain: Callable[[Any], Any]) -> int | None:
        if value is None:
            return None
        if id(value) not in self._numbers:
            self._numbers[id(value)] = value, len(self._tables[table])
            self._tables[table].append(plain(value))
        return self._numbers[id(value)][1]

    def _node(self, node: Node) -> Json:
        rows = {
            name: [self._number("rows", row, self._row) for row in getattr(node, name)]
            for name in ("decisions", "cuts", "on_trial")
        }
        if id(node.warm_start) not in self._starts:
            self._starts[id(node.warm_start)] = self._warm_start(node.warm_start)
        return {
            **{
                name: getattr(node, name)
                for name in ("bound", "is_top", "has_waited", "lacks_proof", "number")
            },
            **rows,
            "usable": self._array(node.usable),
            "listed": self._number("routes", node.listed, self.routes),
            "ng_sets": self._number("ng_sets", node.ng_sets, lambda sets: list(map(sorted, sets))),
            "warm_start": self._starts[id(node.warm_start)],
        }

    def _array(self, values: Any) -> Any:
        return None if values is None else self._arrays.add(values)

    def _warm_start(self, start: WarmStart) -> Json:
        routes, is_basic = start.routes, start.is_basic
        self._room -= routes.nbytes / 2
        if self._room < 0 and start.basis is not None:
            routes, is_basic = routes.take(np.flatnonzero(is_basic)), is_basic[is_basic]
        return {
            "routes": self._number("routes", routes, self.routes),
            "duals": self._array(start.duals),
            "basis": start.basis and list(map(self._array, start.basis)),
            "is_basic": self._array(is_basic),
            "radius": start.radius,
        }

    def routes(self, routes: Routes) -> Json:
        return {name: self._array(getattr(routes, name)) for name in ("types", "costs", "starts", "arcs")}

    def _row(self, row: Row) -> list[Any]:
        return [self._value(row.quantity), row.lower, row.upper]

    def _value(self, value: Any) -> Any:
        if isinstance(value, RankOne):
            return {"kind": "RankOne", "terms": value.key.terms, "divisor": value.key.divisor} | {
                name: self._array(own) for name, own in value.memory._asdict().items()
            }
        if type(value).__name__ in KINDS:
            return {"kind": type(value).__name__} | {
                key.name: self._value(getattr(value, key.name)) for key in fields(value)
            }
        return {"bytes": self._array(value)} if isinstance(value, bytes) else value


class Reader:
    """The file is trusted for its claims, but not with the kernels' memory. Raises ValueError or the like."""

    def __init__(self, arrays: Arrays, fleet: Fleet) -> None:
        self._arrays, self._fleet = arrays, fleet

    def tree(self, document: Json) -> list[Node]:
        fleet = self._fleet
        rows = [Row(self._value(quantity), lower, upper) for quantity, lower, upper in document["rows"]]
        routes, ng_sets = (
            list(map(self.routes, document["routes"])),
            list(map(self._ng_sets, document["ng_sets"])),
        )
        nodes = []
        for plain in document["nodes"]:
            listed = None if plain["listed"] is None else routes[plain["listed"]]
            bits = fleet.num_arcs if listed is None else len(listed)
            nodes.append(
                Node(
                    bound=float(plain["bound"]),
                    decisions=tuple(rows[k] for k in plain["decisions"]),
                    cuts=tuple(rows[k] for k in plain["cuts"]),
                    on_trial=tuple(rows[k] for k in plain["on_trial"]),
                    usable=self._array(plain["usable"], np.uint8, math.ceil(bits / 8)),
                    listed=listed,
                    ng_sets=None if plain["ng_sets"] is None else ng_sets[plain["ng_sets"]],
                    warm_start=self._warm_start(plain, routes),
                    is_top=bool(plain["is_top"]),
                    has_waited=bool(plain["has_waited"]),
                    lacks_proof=bool(plain.get("lacks_proof")),
                    number=int(plain["number"]),
                )
            )
        return nodes

    def pseudo_costs(self, plain: list[Any]) -> list[Rates]:
        return [(self._value(quantity), float(down), float(up)) for quantity, down, up in plain]

    def _array(self, reference: Any, dtype: Any, length: int | None = None) -> Any:
        array = None if reference is None else self._arrays.get(reference, dtype)
        _check(array is None or length in (None, len(array)), "an array has the wrong length")
        return array

    def _warm_start(self, node: Json, tables: list[Routes]) -> WarmStart:
        fleet, plain = self._fleet, node["warm_start"]
        routes, base, basis = tables[plain["routes"]], fleet.size + len(fleet.problems), None
        if plain["basis"]:
            columns = 1 + 2 * base + int(fleet.is_optional.sum()) + fleet.links.size
            basis = Basis(
                self._array(plain["basis"][0], np.uint8, columns), self._array(plain["basis"][1], np.uint8)
            )
            rows = base + len(fleet.links.constraints) + len(node["cuts"]) + len(node["decisions"])
            _check(len(basis.rows) <= rows and max(map(max, basis)) <= 5, "a basis does not fit its LP")
        is_basic = self._array(plain["is_basic"], bool, len(routes) if basis else None)
        _check((radius := plain.get("radius")) is None or 0 < radius < math.inf, "a radius is out of range")
        return WarmStart(routes, self._array(plain["duals"], float, base), basis, is_basic, radius)

    def routes(self, plain: Json) -> Routes:
        types, arcs = self._array(plain["types"], np.int32), self._array(plain["arcs"], np.int32)
        starts, costs = (
            self._array(plain["starts"], np.int32, len(types) + 1),
            self._array(plain["costs"], float, len(types)),
        )
        _check(starts[0] == 0 and starts[-1] == len(arcs) and (np.diff(starts) > 0).all(), "routes overlap")
        owners = np.searchsorted(self._fleet.first_arcs, arcs, side="right") - 1
        is_known = (
            _are_below(types, len(self._fleet.problems))
            and (owners == np.repeat(types, np.diff(starts))).all()
        )
        _check(is_known, "a route has an arc that its type lacks")
        return Routes.of_steps(self._fleet, types, costs, starts, arcs)

    def _ng_sets(self, plain: list[list[int]]) -> NgSets:
        size = self._fleet.size
        _check(
            len(plain) == size and all(0 <= own < size for members in plain for own in members),
            "ng-sets do not fit",
        )
        return tuple(map(frozenset, plain))

    def _value(self, plain: Any) -> Any:
        if isinstance(plain, list):
            return tuple(map(self._value, plain))
        if not isinstance(plain, dict):
            return plain
        if "bytes" in plain:
            return self._array(plain["bytes"], np.uint8).tobytes()
        if plain["kind"] == "RankOne":
            return self._rank_one(plain)
        value = KINDS[plain["kind"]](
            **{name: self._value(own) for name, own in plain.items() if name != "kind"}
        )
        _check(
            not isinstance(value, InsideFlow) or _are_below(value.members, self._fleet.num_nodes),
            "a node is unknown",
        )
        return value

    def _rank_one(self, plain: Json) -> RankOne:
        size, terms = self._fleet.size, self._value(plain["terms"])
        memory, edges = (
            self._array(plain["customers"], np.uint8, size),
            self._array(plain["edges"], np.uint8).view("<i8"),
        )
        _check(plain["divisor"] > 0 and _are_below(edges, size * size), "a rank-1 cut does not fit")
        return RankOne.of(self._fleet, terms, int(plain["divisor"]), memory, edges)


def _are_below(values: Any, count: int) -> bool:
    return bool(((values >= 0) & (values < count)).all())


def _check(holds: Any, fault: str) -> None:
    if not holds:
        raise ValueError(fault)
