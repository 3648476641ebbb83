"""Files mean to ppcg what they mean to LKH-3 and PyVRP."""

import itertools
import math

import numpy as np
import pytest
import vrplib

import ppcg
from ppcg import vrp

from ... import samples as plain
from ...samples import changed, saved
from .samples import CORDEAU, FLEET, LI_LIM, LISTED_BACKHAULS, ROPKE_CORDEAU, SARTORI, VRPB, content_of


def file_of(text):
    return text.replace("; ", "\n") + "\nEOF\n"


def outcome(instance):
    result = vrp.solve(instance, threads=1)
    assert result.status == ("infeasible" if result.cost is None else "optimal")
    return result.cost


TWO = "DIMENSION: 2; EDGE_WEIGHT_TYPE: EXACT_2D; NODE_COORD_SECTION; 1 0 0; 2 10 0"
MIXED = f"CAPACITY: 9; {TWO}; PICKUP_AND_DELIVERY_SECTION; 1 0 0 10000000 5 0 0; 2 0 0 10000000 5 1 2"
WAITING = changed(MIXED, "2 0 0 10000000", "2 0 20 30")
STAR = "DIMENSION: 3; EDGE_WEIGHT_SECTION; 0 1 1; 1 0 9; 1 8 0"
TRIANGLE = "DIMENSION: 3; EDGE_WEIGHT_SECTION; 0 1 1; 1 0 1; 1 1 0"
OPEN = "TIME_WINDOW_SECTION; 1 0 99; 2 0 99; 3 0 99"
LOADS = "CAPACITY: 5; DEMAND_SECTION; 1 0; 2 2; 3 3"
ROW = (
    "DIMENSION: 4; CAPACITY: 5; EDGE_WEIGHT_TYPE: EUC_2D; NODE_COORD_SECTION; 1 0 0; 2 1 0; 3 2 0; 4 3 0; "
    "DEMAND_SECTION; 1 0; 2 2; 3 5; 4 3"
)
OPTIMA = [
    (f"TYPE: VRPMPD; DISTANCE: 26; {MIXED}; DEPOT_SECTION; 1; -1", 20),
    (f"TYPE: VRPMPD; DISTANCE: 24; {MIXED}", None),
    (f"TYPE: MVRPB; {MIXED}; DEPOT_SECTION; 1; -1", 20),
    (f"TYPE: VRPSPD; SERVICE_TIME: 3; DISTANCE: 23; {changed(MIXED, '5 1 2', '0 1 2')}", 20),
    (f"TYPE: VRPSPDTW; DISTANCE: 35; {WAITING}", 20),
    (f"TYPE: VRPSPDTW; DISTANCE: 34; {WAITING}", None),
    (f"TYPE: VRPSPDTW; DISTANCE: 29; {changed(WAITING, '5 1 2', '0 1 2')}", None),
    (f"TYPE: TSP; {changed(STAR, '8', '9')}", 11),
    (f"TYPE: ATSP; {STAR}", 10),
    (f"TYPE: TSPTW; {STAR}; {OPEN}", 10),
    (f"TYPE: VRP; {STAR}", 4),
    (f"TYPE: ATSP; VEHICLES: 2; {STAR}", 4),
    (f"TYPE: TSP; SALESMEN: 2; {TRIANGLE}", 4),
    (f"TYPE: VRP; SALESMEN: 2; {TRIANGLE}", 3),
    (f"TYPE: VRPB; VEHICLES: 1; {ROW}; BACKHAUL_SECTION; 2 4 -1; DEPOT_SECTION; 1; -1", 6),
    (f"TYPE: VRPB; VEHICLES: 3; {ROW}; BACKHAUL_SECTION; 2; 4; -1", 6),
    (f"TYPE: VRPB; VEHICLES: 2; {TRIANGLE}; {LOADS}; BACKHAUL_SECTION; -1", 4),
    (f"TYPE: VRPB; {STAR}; {LOADS}; BACKHAUL_SECTION; 3 -1", 11),
    (f"TYPE: VRPB; {STAR}; {changed(LOADS, '3 3', '3 0')}; BACKHAUL_SECTION; 3 -1", 11),
    (f"TYPE: VRPB; {STAR}; {LOADS}; {OPEN}; BACKHAUL_SECTION; 3 -1", 11),
    (f"TYPE: VRPBTW; {STAR}; {LOADS}; {OPEN}; BACKHAUL_SECTION; 3 -1", 4),
    (f"TYPE: VRPBTW; {STAR}; {LOADS}; BACKHAUL_SECTION; 3 -1", 4),
    (f"TYPE: VRPBTW; VEHICLES: 1; {STAR}; {LOADS}; {OPEN}; BACKHAUL_SECTION; 3 -1", 11),
    (f"TYPE: VRPBTW; {STAR}; {changed(LOADS, '3 3', '3 0')}; {OPEN}; BACKHAUL_SECTION; 1 0; 2 0; 3 3", 4),
]


@pytest.mark.parametrize(("text", "cost"), OPTIMA, ids=range(len(OPTIMA)))
def test_optimum(read, text, cost):
    assert outcome(read(file_of(text))) == cost


def test_both_ways_to_state_backhauls_give_one_instance(read):
    assert content_of(read(LISTED_BACKHAULS)) == content_of(read(VRPB))


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (plain.VRPLIB, "SERVICE_TIME_SECTION\n1 0", "SERVICE_TIME_SECTION\n1 9"),
        (plain.VRPLIB, "DEMAND_SECTION\n1 0", "DEMAND_SECTION\n1 9"),
        (plain.SOLOMON, "100      0", "100      9"),
    ],
    ids=range(3),
)
def test_the_depot_of_a_path_is_not_served(tmp_path, text, old, new):
    layout = "solomon" if text is plain.SOLOMON else "vrplib"
    for reader in ppcg.read, lambda path: ppcg.Problem.from_vrplib(vrplib.read_instance(path, layout)):
        clean, served = (reader(saved(tmp_path, own)) for own in (text, changed(text, old, new)))
        assert plain.content_of(served) == plain.content_of(clean)


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (FLEET, "SERVICE_TIME : 1", "SERVICE_TIME_SECTION\n1 9\n2 1\n3 1\n4 1\n5 9"),
        (CORDEAU, "5 20 0 0", "5 20 0 9"),
        (LI_LIM, "100 0 0 0", "100 9 0 0"),
        (ROPKE_CORDEAU, "0 0 0 0 0 100", "0 0 9 0 0 100"),
        (SARTORI, "100 0 0 0", "100 9 0 0"),
    ],
    ids=range(5),
)
def test_no_depot_of_a_fleet_is_served(read, text, old, new):
    assert old in text
    assert content_of(read(text.replace(old, new))) == content_of(read(text))


def test_a_salesman_is_alone_by_every_reader(tmp_path):
    path = saved(
        tmp_path, file_of(f"TYPE: ATSP; EDGE_WEIGHT_TYPE: EXPLICIT; EDGE_WEIGHT_FORMAT: FULL_MATRIX; {STAR}")
    )
    assert outcome(ppcg.read(path)) == outcome(ppcg.Problem.from_vrplib(vrplib.read_instance(path))) == 10


def test_a_salesman_with_windows_is_alone_whatever_the_file_says(read):
    with pytest.warns(UserWarning, match="TSPTW has one vehicle"):
        assert outcome(read(file_of(f"TYPE: TSPTW; VEHICLES: 2; {STAR}; {OPEN}"))) == 10


def test_orienteering_is_one_tour_of_optional_customers(tmp_path):
    path = saved(tmp_path, plain.OPLIB)
    assert outcome(vrp.read(path)) == ppcg.solve(ppcg.read(path), threads=1).cost == -(1 + 7 + 2.5)


class RandomCase:
    """A file in LKH-3's dialect, with its own plain check of a route. The depot is any node."""

    def __init__(self, kind, rng, n=6):
        self.kind, self.depot, self.vehicles = kind, int(rng.integers(n)), 3
        self.customers = [node for node in range(n) if node != self.depot]
        is_customer = np.arange(n) != self.depot
        self.distance, self.service = rng.integers(1, 12, (n, n)), rng.integers(1, 5, n)
        self.delivery, self.pickup = rng.integers(1, 7, (2, n)) * is_customer
        self.backhauls = rng.choice(self.customers, 2, replace=False).tolist() * kind.startswith("VRPB")
        self.opens = rng.integers(0, 20, n) * is_customer * kind.endswith("TW")
        self.closes = np.where(is_customer, self.opens + 22, 55) if kind.endswith("TW") else np.full(n, 10**7)
        self.longest = math.inf if self.backhauls else 38

    def text(self):
        def section(name, *columns):
            rows = enumerate(zip(*columns, strict=True), 1)
            return [f"{name}_SECTION", *(" ".join(map(str, [node, *row])) for node, row in rows)]

        lines = [
            f"TYPE: {self.kind}; DIMENSION: {len(self.distance)}; VEHICLES: {self.vehicles}; CAPACITY: 11"
        ]
        lines += ["EDGE_WEIGHT_SECTION", *(" ".join(map(str, row)) for row in self.distance)]
        if self.backhauls:
            lines += section("DEMAND", self.delivery) + section("SERVICE_TIME", self.service)
            lines += section("TIME_WINDOW", self.opens, self.closes) * self.kind.endswith("TW")
            lines += ["BACKHAUL_SECTION", *(str(node + 1) for node in self.backhauls), "-1"]
        else:
            columns = self.service, self.opens, self.closes, self.service, self.pickup, self.delivery
            lines += [f"DISTANCE: {self.longest}", *section("PICKUP_AND_DELIVERY", *columns)]
        return file_of("; ".join([*lines, "DEPOT_SECTION", str(self.depot + 1), "-1"]))

    def cost(self, route):
        arcs, clock = list(itertools.pairwise([self.depot, *route, self.depot])), 0
        for tail, head in arcs:
            clock += self.distance[tail, head] + self.service[tail] * (tail != self.depot)
            if (clock := max(clock, self.opens[head])) > min(self.closes[head], self.longest):
                return math.inf
        if self.backhauls:
            marks = [node in self.backhauls for node in route]
            if marks != sorted(marks) or (marks[0] and self.kind == "VRPB"):
                return math.inf
            loads = np.bincount(marks, self.delivery[route])
        else:
            loads = np.cumsum([self.delivery[route].sum(), *(self.pickup - self.delivery)[route]])
        return sum(self.distance[arc] for arc in arcs) if max(loads) <= 11 else math.inf

    def optimum(self):
        cost = {
            route: self.cost(list(route))
            for size in range(1, len(self.customers) + 1)
            for route in itertools.permutations(self.customers, size)
        }
        counts = [self.vehicles] if self.kind == "VRPB" else range(1, self.vehicles + 1)
        best = min(
            sum(cost[order[start:end]] for start, end in itertools.pairwise([0, *cuts, len(order)]))
            for order in itertools.permutations(self.customers)
            for count in counts
            for cuts in itertools.combinations(range(1, len(order)), count - 1)
        )
        return None if best == math.inf else best


@pytest.mark.parametrize("kind", ["VRPB", "VRPBTW", "MVRPB", "VRPMPDTW", "VRPSPD", "VRPSPDTW"])
def test_random_files_against_enumeration(read, kind):
    cases = [RandomCase(kind, np.random.default_rng(seed)) for seed in range(6)]
    optima = [case.optimum() for case in cases]
    assert [outcome(read(case.text())) for case in cases] == optima
    assert any(optima)
