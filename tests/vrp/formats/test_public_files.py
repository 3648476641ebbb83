"""The reader against PyVRP's, and against the published values of public files."""

import numpy as np
import pytest

import ppcg
from ppcg import vrp

from ...samples import SHARED, needs_shared, saved


def cost_of(instance, routes):
    """Route k belongs to vehicle k of the file."""
    type_of = {
        int(vehicle): number
        for number, kind in enumerate(instance.vehicle_types)
        for vehicle in kind.problem.metadata.get("file_vehicles", "").split()
    }
    driven = {vehicle: route for vehicle, route in enumerate(routes, 1) if route}
    return vrp.evaluate(instance, driven.values(), [type_of[vehicle] if type_of else 0 for vehicle in driven])


@needs_shared
@pytest.mark.parametrize(
    ("name", "rounding", "cost"),
    [
        ("dialects/RC208.vrp", "floor_tenth", 776.1),
        ("dialects/C1_10_1.vrp", "floor_tenth", 42444.8),
        ("dialects/C1_10_1-prizes.vrp", "floor_tenth", 24539.1),
        ("dialects/G-n262-k25-C88-V9.vrp", None, 2460),
        ("dialects/PR01.vrp", "none", 1655.42),
        ("dialects/PR11A.vrp", "none", 6655.55),
        ("dialects/X115-HVRP.vrp", "none", 1941256.02),
        ("routing/pdptw/lc101.txt", None, 828.94),
    ],
)
def test_published_solutions(name, rounding, cost):
    instance = vrp.read(SHARED / name, rounding)
    solution = vrp.read_solution(instance, (SHARED / name).with_suffix(".sol"))
    assert vrp.evaluate(instance, *solution) == pytest.approx(cost, abs=0.005)


@needs_shared
@pytest.mark.parametrize(
    ("name", "customers", "types", "vehicles"),
    [
        ("routing/gvrp/A-n32-k5-C11-V2.gvrp", 11, 1, (2, 2)),
        ("routing/mdvrp/pr01.txt", 48, 4, 1),
        ("routing/pdptw/AA30.txt", 60, 1, 3),
        ("routing/vrpspd/CON3-0.vrpspd", 50, 1, 4),
        ("formats/cdp101.vrpspdtw", 100, 1, 11),
        ("dialects/X-n101-50-k13.vrp", 100, 1, None),
    ],
)
def test_sizes(name, customers, types, vehicles):
    instance = vrp.read(SHARED / name)
    assert len(instance.customers) == customers
    assert [kind.vehicles for kind in instance.vehicle_types] == [vehicles] * types


def random_file(rng, n=7, vehicles=4):
    """In PyVRP's dialect, with whole numbers and a random choice of sections."""
    depots, kinds = rng.integers(1, 3, 2)
    at_customers = (np.arange(n) >= depots)[:, None]

    def section(name, rows):
        return [f"{name}_SECTION", *(" ".join(map(str, [k, *row])) for k, row in enumerate(rows, 1))]

    def by_vehicle(name, *choices):
        return section(f"VEHICLES_{name}", rng.choice(choices, (vehicles, 1)))

    opens = rng.integers(0, 40, (n, 1)) * at_customers * rng.integers(2)
    customers = np.arange(depots + 1, n + 1)
    choices = [
        section("BACKHAUL", rng.integers(0, 6, (n, kinds)) * at_customers),
        section("TIME_WINDOW", np.hstack([opens, np.where(at_customers, opens + 40, 90)])),
        section("SERVICE_TIME", rng.integers(0, 6, (n, 1)) * at_customers),
        section("VEHICLES_ALLOWED_CLIENTS", [rng.permutation(customers)[1:] for _ in range(vehicles)]),
        by_vehicle("MAX_DURATION", 35, 60),
        by_vehicle("MAX_DISTANCE", 25, 60),
        by_vehicle("FIXED_COST", 0, 7),
        by_vehicle("UNIT_DISTANCE_COST", 1, 3),
        section("PRIZE", rng.integers(0, 4, (n, 1)) * at_customers),
    ]
    lines = [
        f"DIMENSION: {n}\nVEHICLES: {vehicles}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
        *(" ".join(map(str, row)) for row in rng.integers(1, 12, (n, n)) * (1 - np.eye(n, dtype=int))),
        *section("DEMAND", rng.integers(0, 6, (n, kinds)) * at_customers),
        *section("CAPACITY", rng.choice([8, 14], (vehicles, kinds))),
        *by_vehicle("DEPOT", *range(1, depots + 1)),
        *(line for choice in choices if rng.random() < 0.5 for line in choice),
        *["DEPOT_SECTION", *map(str, range(1, depots + 1)), "EOF\n"],
    ]
    return "\n".join(lines), customers - 1


def test_random_routes_agree_with_pyvrp(tmp_path):
    pyvrp = pytest.importorskip("pyvrp")
    verdicts = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        text, customers = random_file(rng)
        path = saved(tmp_path, text)
        instance, data = vrp.read(path), pyvrp.read(path)
        evaluator = pyvrp.CostEvaluator([0] * data.num_load_dimensions, 0, 0)
        for _ in range(8):
            served = rng.permutation(customers)[rng.random() < 0.3 :]
            routes = [part.tolist() for part in np.split(served, np.sort(rng.integers(0, len(served), 3)))]
            rows = "".join(f"Route #{k}: {' '.join(map(str, route))}\n" for k, route in enumerate(routes, 1))
            solution = pyvrp.read_solution(saved(tmp_path, rows, "case.sol"), data)
            # PyVRP makes a forbidden customer very far away.
            verdicts.append(solution.is_feasible() and solution.distance() < 1000)
            if verdicts[-1]:
                assert cost_of(instance, routes) == evaluator.cost(solution), seed
            else:
                with pytest.raises(ppcg.InputError):
                    cost_of(instance, routes)
    assert 0.1 < np.mean(verdicts) < 0.9
