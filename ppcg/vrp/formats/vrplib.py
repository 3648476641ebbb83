"""The dialects of VRPLIB for whole fleets: PyVRP's, LKH-3's and that of the generalised VRP."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._support.validate import Floats
from ...errors import InputError
from ...formats import fleets, tsplib
from ...formats.keywords import KeywordFile
from ...formats.numeric import Numbers
from ...formats.routing import check_type
from ...formats.text import Line, LineError
from .parts import Parts
from .requests import pairs_of
from .tables import refuse_negative
from .vehicles import numbered_lists, parse_depots, parse_fleet, width_of

_OF_SINGLE_PATHS = ("COST_LIMIT", "PROFIT_SECTION", "NODE_WEIGHT_SECTION", "NODE_SCORE_SECTION")
_SETTINGS = {*tsplib.SETTINGS, *fleets.SETTINGS}.difference(_OF_SINGLE_PATHS)
_SECTIONS = {*tsplib.SECTIONS, *fleets.SECTIONS}.difference(_OF_SINGLE_PATHS)
_TYPES = ("VRP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", *fleets.TYPES)

_STOPS, _SETS, _GROUPS = "PICKUP_AND_DELIVERY_SECTION", "GVRP_SET_SECTION", "MUTUALLY_EXCLUSIVE_GROUP_SECTION"
_RELOADS, _RELEASES = "VEHICLES_RELOAD_DEPOT_SECTION", "RELEASE_TIME_SECTION"
_DEMANDS = ("DEMAND_SECTION", "LINEHAUL_SECTION")
_LOADS = (*_DEMANDS, "BACKHAUL_SECTION", _STOPS)
_CAPACITIES = ("CAPACITY", "CAPACITY_SECTION")
# What a type needs one of, by its name without "TW".
_NEEDS = {
    **dict.fromkeys(("CVRP", "ACVRP", "HFVRP", "HVRP"), _CAPACITIES),
    **dict.fromkeys(fleets.MIXED_LOADS, (_STOPS, "BACKHAUL_SECTION")),
    "DCVRP": ("DISTANCE", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DISTANCE_SECTION"),
    "MDVRP": ("VEHICLES_DEPOT_SECTION",),
    "SDVRP": ("VEHICLES_ALLOWED_CLIENTS_SECTION",),  # site-dependent; elsewhere it means split deliveries
    "PCVRP": ("PRIZE_SECTION",),
    "GVRP": (_GROUPS, _SETS),
    "VRPB": ("BACKHAUL_SECTION",),
    "PDP": (_STOPS,),
    "MTVRP": (_RELOADS,),
}
_CLASHES = {
    "DEMAND_SECTION": ("LINEHAUL_SECTION",),
    _RELOADS: ("BACKHAUL_SECTION", _STOPS),
    _SETS: (_GROUPS, "LINEHAUL_SECTION", "BACKHAUL_SECTION", _STOPS),
    _STOPS: (*_DEMANDS, "BACKHAUL_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
}
_NO_WINDOW = (0, 10_000_000)  # how LKH-3's files fill the columns where the type has no windows


def parse_vrplib(lines: Sequence[Line]) -> Parts:
    return _Parser(KeywordFile(lines, _SETTINGS, _SECTIONS), lines[-1]).parts()


def _check_type(kind: str) -> None:
    check_type(kind, fleets.ALL_TYPES)
    if kind and kind not in _TYPES:
        raise InputError(f"TYPE {kind} is for one tour, and is not supported beside the keywords for fleets")


class _Parser(tsplib.TsplibParser):
    def __init__(self, file: KeywordFile, last_line: Line) -> None:
        super().__init__(file)
        self.last_line = last_line
        self.check("TYPE", _check_type, self.word("TYPE"))
        self.nodes = self.network("EUC_2D" if _SETS in file.sections else "")
        self.family = self.nodes.kind.removesuffix("TWR").removesuffix("TW")
        self._check_keywords()
        self.depots = parse_depots(self)
        self.is_depot = np.isin(np.arange(self.n), self.depots)

    def parts(self) -> Parts:
        parts = Parts(self.nodes, [], is_exact=self._has(_SETS), groups=self._groups())
        if self._has(_STOPS):
            self._add_stops(parts)
        elif self._has(*_LOADS):
            self._add_loads(parts)
        self.nodes.spare_depots(self.depots)
        parts.prizes = self._prizes(parts)
        if self._has(_RELEASES):
            parts.releases = self._amounts(self._rows(_RELEASES, 1)[:, 0], "release time")
        parts.fleet = parse_fleet(self, self.nodes, self.depots)
        kinds = len(parts.fleet[0].vehicle.capacity)
        if parts.demand is not None and parts.demand.shape[1] != kinds:
            cause = f"there are {parts.demand.shape[1]} kinds of load, but capacities for {kinds}"
            raise self.nodes.fault(self._first(*_CAPACITIES) or "", cause)
        return parts

    def _first(self, *keys: str) -> str | None:
        return next((key for key in keys if key in self.nodes.lines), None)

    def _has(self, *keys: str) -> bool:
        return self._first(*keys) is not None

    def _check_keywords(self) -> None:
        kind = self.nodes.kind
        self.nodes.check_distances()
        # Some of LKH-3's own files say VRPBTW and have no windows.
        is_whole_backhaul_file = kind == "VRPBTW" and self.last_line.text.upper() == "EOF"
        needs_windows = kind.endswith(("TW", "TWR")) and not (
            is_whole_backhaul_file and self._lists_backhauls()
        )
        for caller, needs in [
            (f"TYPE {kind}" * (self.family in _NEEDS), _NEEDS.get(self.family, ())),
            (f"TYPE {kind}" * needs_windows, ("TIME_WINDOW_SECTION", _STOPS)),
            (f"TYPE {kind}" * kind.endswith("TWR"), (_RELEASES,)),
            (self._first("GVRP_SETS"), (_SETS,)),
            (self._first(*_CAPACITIES), _LOADS),
            (self._first(*_LOADS), _CAPACITIES),
        ]:
            if caller:
                self.nodes.require((True, caller, needs[0], self._first(*needs)))
        for key, others in _CLASHES.items():
            if self._has(key) and (other := self._first(*others)):
                raise self.nodes.fault(other, f"{other} beside {key} is not supported")

    def _rows(self, key: str, width: int | None = None, infinite: bool = False) -> Numbers:
        """By node, and by default as wide as the first row."""
        numbers = self.file.numbers(key, infinite=infinite)
        rows = numbers.rows(1 + (width or width_of(numbers)), key)
        return rows.by_node(self.n, 1, key, self.file.sections[key].end)

    def _amounts(self, table: Numbers, what: str) -> Floats:
        refuse_negative(table, f"a {what}")
        hint = "" if self._has("DEPOT_SECTION") else "; DEPOT_SECTION is missing"
        at_depots = table[self.depots]
        at_depots.refuse(at_depots.values != 0, f"this node is a depot, but has a {what} of {{}}{hint}")
        return table.values

    def _groups(self) -> list[list[int]]:
        if (key := self._first(_SETS, _GROUPS)) is None:
            return []
        section, numbers = self.file.sections[key], self.file.numbers(key)
        count = self.file.whole("GVRP_SETS", least=1, default=max(len(section.rows), 1))
        rows = numbered_lists(numbers, count, key, section.end, "set" if key == _SETS else "group")
        members = Numbers(
            np.concatenate([row.values for row in rows]), np.concatenate([row.lines for row in rows])
        )
        nodes = members.indices(self.n, 1)
        members.refuse_repeats(nodes, f"node {{}} is in {key} twice")
        members.refuse(self.is_depot[nodes], f"node {{}} is a depot, so it cannot be in {key}")
        # Outside a group is a plain customer to PyVRP, but it is also what a cut leaves.
        may_be_cut = self.family == "GVRP" and section.end == self.last_line.number
        if (key == _SETS or may_be_cut) and len(left := np.setdiff1d(np.flatnonzero(~self.is_depot), nodes)):
            hint = "; if the file is not cut short, end it with EOF" * (key == _GROUPS)
            raise LineError(section.end, f"node {left[0] + 1} is no depot, but is not in {key}{hint}")
        if key == _SETS:
            for number in [number for number, row in enumerate(rows, 1) if not len(row)][:1]:
                raise LineError(section.start, f"set {number} of {key} has no nodes")
        return [row.indices(self.n, 1).tolist() for row in rows]

    def _add_loads(self, parts: Parts) -> None:
        if self._has(_SETS):
            parts.demand = self._demands_of_sets(parts.groups)
        elif key := self._first(*_DEMANDS):
            parts.demand = self._amounts(self._rows(key), "demand")
        if not self._has("BACKHAUL_SECTION"):
            return
        parts.needs_linehaul = self.nodes.kind != "VRPBTW"  # as in LKH-3
        if self._lists_backhauls():
            self._add_listed_backhauls(parts)
        else:
            self._add_backhaul_amounts(parts)

    def _lists_backhauls(self) -> bool:
        """LKH-3 lists nodes. PyVRP has a row of amounts for every node, and the depot's are 0."""
        if not self._has("BACKHAUL_SECTION"):
            return False
        values = self.file.numbers("BACKHAUL_SECTION").values
        has_all_rows = len(self.file.sections["BACKHAUL_SECTION"].rows) == self.n
        return bool(values.all()) and (-1 in values[-1:] or not has_all_rows)

    def _add_listed_backhauls(self, parts: Parts) -> None:
        """What DEMAND_SECTION gives for such a node is picked up."""
        key = "BACKHAUL_SECTION"
        numbers = self.file.numbers(key)
        if -1 not in numbers.values[-1:]:
            cause = (
                f"{key} needs a row for every node, or a list of nodes that ends with -1; is it cut short?"
            )
            raise LineError(self.file.sections[key].end, cause)
        if self.family != "VRPB":
            raise self.nodes.fault(key, f"{key} as a list of nodes needs TYPE VRPB or VRPBTW")
        self.nodes.require((True, f"TYPE {self.nodes.kind}", "DEMAND_SECTION", parts.demand))
        assert parts.demand is not None
        nodes = numbers[:-1].indices(self.n, 1)
        numbers[:-1].refuse(self.is_depot[nodes], f"node {{}} is a depot, so it cannot be in {key}")
        parts.is_backhaul = np.isin(np.arange(self.n), nodes)
        parts.pickup = parts.demand * parts.is_backhaul[:, None]
        parts.demand = parts.demand - parts.pickup
        # Every vehicle drives: some public files differ in nothing but VEHICLES, and cost more with more.
        # A fleet with more vehicles than there are deliveries can only be meant as a limit.
        linehauls = int((~parts.is_backhaul & ~self.is_depot).sum())
        parts.is_exact = self.nodes.windows is None and 0 < (self.nodes.vehicles or 0) <= linehauls

    def _add_backhaul_amounts(self, parts: Parts) -> None:
        table = self._rows("BACKHAUL_SECTION", None if parts.demand is None else parts.demand.shape[1])
        parts.pickup = self._amounts(table, "backhaul")
        if parts.demand is None:
            self.nodes.require((self.family == "VRPB", f"TYPE {self.nodes.kind}", "DEMAND_SECTION", None))
            parts.demand = np.zeros_like(parts.pickup)
        if self.family == "VRPB":
            parts.is_backhaul = np.asarray(parts.pickup.any(axis=1))
            cause = f"in TYPE {self.nodes.kind} a customer has a demand or a backhaul, but this one has both"
            table[:, 0].refuse(parts.is_backhaul & parts.demand.any(axis=1), cause)

    def _demands_of_sets(self, sets: list[list[int]]) -> Floats:
        key = "DEMAND_SECTION"
        table = (
            self.file.numbers(key).rows(2, key).by_node(len(sets), 1, key, self.file.sections[key].end, "set")
        )
        refuse_negative(table, "a demand")
        demand = np.zeros((self.n, 1))
        for nodes, amount in zip(sets, table.values, strict=True):
            demand[nodes] = amount
        return demand

    def _add_stops(self, parts: Parts) -> None:
        """The columns are demand, earliest, latest, service, pickup and delivery."""
        table = self._rows(_STOPS, 6, infinite=True)
        amounts = table[:, [0, 1, 3, 4, 5]]
        amounts.refuse(np.isinf(amounts.values), "only the end of a window may be infinite")
        if self.family == "PDP":
            if key := self._first(_GROUPS, "PRIZE_SECTION"):
                raise self.nodes.fault(key, f"{key} beside pairs of pickups and deliveries is not supported")
            parts.pairs, parts.demand = (
                pairs_of(table[:, 0], table[:, 4:], self.depots, 1),
                table.values[:, :1],
            )
        elif self.family in fleets.MIXED_LOADS:
            parts.pickup = self._amounts(table[:, 4:5], "pickup")
            parts.demand = self._amounts(table[:, 5:], "delivery")
        else:
            cause = f"{_STOPS} needs a TYPE that says what it holds: PDPTW for pairs, or VRPSPD for amounts"
            raise self.nodes.fault(_STOPS, cause)
        tsplib.refuse_empty_windows(table[:, 1:3])
        if self.nodes.kind.endswith("TW") or (table.values[:, 1:3] != _NO_WINDOW).any():
            self.nodes.windows = table.values[:, 1:3]
            if self.family in fleets.MIXED_LOADS and self.nodes.max_length:
                # With these types LKH-3 holds the clock to DISTANCE, so waiting and service count.
                self.nodes.close_depots(self.depots, self.nodes.max_length, "DISTANCE")
                self.nodes.max_length = None
        service = table[:, 3]
        refuse_negative(service, "a service time")
        if service.values[~self.is_depot].any():
            if self.nodes.service and (service.values[~self.is_depot] != self.nodes.service).any():
                raise self.nodes.fault("SERVICE_TIME", f"SERVICE_TIME contradicts the times in {_STOPS}")
            self.nodes.service = service.values

    def _prizes(self, parts: Parts) -> dict[int, float]:
        """As in PyVRP, a customer without a prize must be visited."""
        if not self._has("PRIZE_SECTION"):
            return {}
        table = self._rows("PRIZE_SECTION", 1)[:, 0]
        prizes = self._amounts(table, "prize")
        grouped = table[[node for group in parts.groups if len(group) > 1 for node in group]]
        grouped.refuse(grouped.values != 0, "a prize for a node of a group is not supported")
        return {int(node): float(prizes[node]) for node in np.flatnonzero(prizes)}
