"""The local search alone beside PyVRP alone, for the same processor time, on 20 cases that both can take.

PyVRP runs its own `solve` at its default settings. The times leave out the building of the models. Every plan
is costed again by the solver's own check.
"""

import argparse
import math
import statistics
import time

import ppcg
from ppcg import vrp
from ppcg.vrp.model.fleet import Fleet
from ppcg.vrp.primal.local_search import LocalSearch

from .support import sets
from .support.fleets import known_case
from .support.tables import print_heading, print_row, print_targets

CASES = {
    "cvrp": ["X-n110-k13", "X-n153-k22", "X-n190-k8"],
    "large": ["X-n401-k29", "X-n685-k75"],
    "vrptw": ["RC108", "R211", "R1_2_5", "RC2_2_5"],
    "mdvrp": ["p08", "pr04"],
    "hfvrp": ["c75_17hvrp", "c100_19fsmfd"],
    "gvrp": ["P-n76-k5-C38-V3"],
    "pdptw": ["lr104", "lrc103"],
    "top": ["p3.2.n", "p4.3.g"],
    "vrpspd": ["CON8-0", "SCA8-2"],
}
_SLICE = 0.02  # of work, as in a solve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_data_argument(parser)
    parser.add_argument("--cases", nargs="+", metavar="NAME", help="only these, with * and ?")
    parser.add_argument("--seconds", type=float, default=10, help="for each solver and case")
    parser.add_argument("--seed", type=int, default=0)


def our_cost(fleet: Fleet, seconds: float, seed: int) -> tuple[float, float]:
    """And the seconds that a unit of work took. The search is not told how long it has."""
    search, start = LocalSearch(fleet, seed, lambda: False), time.process_time()
    while time.process_time() - start < seconds:
        search.run(_SLICE)
    pace, best = (time.process_time() - start) / search.work, search.best()
    return math.inf if best is None else fleet.cost([fleet.route(*route) for route in best]), pace


def pyvrp_cost(fleet: Fleet, seconds: float, seed: int) -> float:
    import pyvrp

    from ppcg.vrp.primal.pyvrp.model import Model

    model, start = Model(fleet), time.process_time()
    data = model.data
    best = pyvrp.solve(data, lambda _: time.process_time() - start >= seconds, seed, collect_stats=False).best

    def node(stop: pyvrp.Activity) -> int:
        if stop.is_client():
            return data.client(stop.idx).location
        shipment = data.shipment(stop.idx)
        return shipment.pickup.location if stop.is_pickup() else shipment.delivery.location

    types = [model.types[route.vehicle_type()] for route in best.routes()]
    routes = [[fleet.names[node(stop)] for stop in route if not stop.is_depot()] for route in best.routes()]
    try:
        return vrp.evaluate(fleet.instance, routes, types)
    except ppcg.InputError:  # its best is no plan
        return math.inf


def run(options: argparse.Namespace) -> int:
    chosen = [
        (family, name)
        for family, names in CASES.items()
        for name in names
        if any(sets.matches(name, pattern) for pattern in options.cases or ["*"])
    ]
    if not chosen or options.seconds <= 0:
        raise ppcg.InputError("--cases must match one of the cases, and --seconds must be positive")
    print_heading("Family", "Instance", "Ours above the known", "PyVRP's", "Seconds a unit of work")
    differences = []
    for family, name in chosen:
        instance, known = known_case(family, name, options.data)
        fleet = Fleet(instance)
        ours, pace = our_cost(fleet, options.seconds, options.seed)
        theirs = pyvrp_cost(fleet, options.seconds, options.seed)
        print_row([family, name, *(f"{(cost - known) / abs(known):.2%}" for cost in (ours, theirs)), pace])
        if theirs < math.inf:
            differences.append((ours - theirs) / abs(theirs))
    mean = statistics.fmean(differences or [math.nan])
    measured = f"{mean:+.2%} on the {len(differences)} where it has a plan"
    print_targets([("Within 1% of PyVRP on average", measured, mean <= 0.01)])
    return 0
