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


# By the name of a solution's file: the rounding, and the value to as many digits as were published.
PUBLISHED = {
    "RC208": ("floor_tenth", "776.1"),
    "C1_10_1": ("floor_tenth", "42444.8"),
    "C1_10_1-prizes": ("floor_tenth", "24539.1"),
    "G-n262-k25-C88-V9": (None, "2460"),
    "PR01": ("none", "1655.42"),
    "PR11A": ("none", "6655.55"),
    "X115-HVRP": ("none", "1941256.02"),
    "A1": (None, "229885.643"),
    "BHR101A": (None, "1818.862"),
    "CMT01H": (None, "465.021"),
    "CMT6X": (None, "555.429"),
    "CMT6": ("none", "555.43"),
    "E-n13-k4": (None, "247"),
    "ORTEC-n242-k12": (None, "123750"),
    "X-n101-k25": (None, "27591"),
    "lc101": (None, "828.9369"),
    "bar-n100-1": (None, "732"),
}
SOLUTIONS = sorted([*SHARED.rglob("*.sol"), *SHARED.rglob("*.tour")])


@needs_shared
@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.name)
def test_every_published_solution_has_its_value(path, tmp_path):
    name = path.name.partition(".")[0]
    rounding, value = PUBLISHED[name]
    (source,) = set(path.parent.glob(f"{name}.*")).difference(SOLUTIONS)
    if path.suffix == ".tour":  # LKH-3 rounds EXACT_2D to thousandths, and ppcg only if the file says so
        unrounded = vrp.read(source)
        assert vrp.evaluate(unrounded, *vrp.read_solution(unrounded, path)) == pytest.approx(
            float(value), abs=0.003
        )
        source = saved(tmp_path, "SCALE : 1000\n" + source.read_text())
    instance = vrp.read(source, rounding)
    cost = vrp.evaluate(instance, *vrp.read_solution(instance, path))
    assert cost == pytest.approx(float(value), abs=1e-6 + 0.5 * 10 ** -len(value.partition(".")[2]))


@needs_shared
@pytest.mark.parametrize(
    ("folder", "message"),
    [
        ("routing/top", "team orienteering"),
        ("routing/hfvrp", "heterogeneous fleet"),
        ("routing/evrptw", "electric vehicle"),
        ("routing/crew", "crew scheduling"),
        ("routing/bins", "bin packing"),
        ("routing/assignment", "generalised assignment"),
        ("routing/carp", "arc routing"),
    ],
)
def test_files_that_are_not_supported_are_refused_as_what_they_are(folder, message):
    paths = [path for path in (SHARED / folder).iterdir() if path.suffix != ".csv"]
    assert paths
    for path in paths:
        with pytest.raises(ppcg.InputError, match=f"{path.name}.*{message}"):
            vrp.read(path)


@needs_shared
@pytest.mark.parametrize(
    ("name", "customers", "types", "vehicles"),
    [
        ("routing/gvrp/A-n32-k5-C11-V2.gvrp", 11, 1, (2, 2)),
        ("routing/mdvrp/pr01.txt", 48, 4, 1),
        ("routing/pdptw/AA30.txt", 60, 1, 3),
        ("routing/pdptw_roads/poa-n100-7.txt", 100, 1, None),
        ("dialects/lkh/A1.vrpb", 25, 1, (8, 8)),
        ("dialects/lkh/BHR101A.vrpbtw", 100, 1, 22),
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
