"""Stores what a release writes and offers, in a folder beside this file that is named for it.

At each release, with that release installed and the lowest NumPy that it supports, whose pickles all later
ones open:

    python -m tests.release.record NAME

A stored folder never changes, and the tests expect the values below of every one. So only add samples.
"""

import json
import pickle
import sys
from math import inf
from pathlib import Path

import ppcg
from ppcg import rules, vrp

from .surface import describe

FOLDER = Path(__file__).parent
LABELS = ("depot", "Zoë", 7, ("dock", 2), 2.5)
ARCS = [[tail, head] for tail in range(5) for head in range(5) if tail != head] + [[0, 1], [2, 2]]
COSTS = [9, 8, 7, 6.5, 9, 1, 2, 5, 8, 1.25, 1, 4, 7, 2, 1.5, 3, 6.5, 5, 4, 3, 8.5, -1]
TOUR = {
    "num_nodes": 5,
    "arcs": ARCS,
    "costs": COSTS,
    "source": 0,
    "target": 0,
    "node_costs": [0.5, 0, -0.25, 0, 0],
    "node_labels": LABELS,
    "coordinates": [[0, 0], [9, 0], [8, 1.5], [7, -1], [5, 4]],
    "name": "Tournée à Köln",
    "comment": 'Two lines,\nand a "quote"',
    "metadata": {"rounding": "none", "vehicles": 2, "first_node": 1, "owner": "night shift"},
}
RESOURCES = [
    {"name": "load", "node": [0, 1, 1, 1, 4], "limit": 5},
    {
        "name": "time",
        "arc": [abs(cost) for cost in COSTS],
        "node": [0, 1, 1, 1, 0.5],
        "windows": [[0, 100], [10, 60], [0, inf], [-inf, 70], [5, 50]],
    },
    {"name": "stops", "arc": [1] * len(ARCS), "minimum": 2},
]
DUALS = [0, 12, 11, 10, 3]
NG_SETS = [["depot"], ["Zoë", 7], [7, "Zoë"], [("dock", 2), 7], [2.5]]
PIECES = {
    "bounded_on": "load",
    "min_size": 1,
    "max_size": 7,
    "pieces": 4,
    "subset_rows": True,
    "leave_out": "last",
    "capacity_cuts": False,
}


def count_stop(state, arc, tail, head, data):
    state[0] += 1
    return 0.5


def fleet():
    """Each rule is in one of its types."""
    time = ppcg.Resource("time", arc=[[1] * 6] * 6, windows=[(0, 20)] * 6)
    costs = [[abs(tail - head) + 1 for head in range(6)] for tail in range(6)]
    van = [rules.Groups([[1, 2]]), rules.Repeatable([5]), rules.Duration("time", 9, 2)]
    truck = [
        rules.Pairs([(3, 4)]),
        rules.MixedLoad([0, 1, 1, 0, 0, 0], [0] * 6, 1),
        rules.Lateness("time", 1, 3),
    ]
    van, truck = (ppcg.Problem.from_matrix(costs, 0, 0, [time], rules=own) for own in (van, truck))
    types = [vrp.VehicleType(van, 1, 30, "van"), vrp.VehicleType(truck, (1, 2), 4, "truck")]
    return vrp.Instance(types, optional={1: 2.5}, name="Fleet à Köln")


def samples():
    """By name, at least one object of each public class."""
    tour = ppcg.Problem(**TOUR, resources=[ppcg.Resource(**resource) for resource in RESOURCES])
    bare = ppcg.Problem(2, [(1, 0)], [1], 0, 1)
    result = ppcg.solve(tour.replace(node_costs=[-dual for dual in DUALS]), "branch_and_cut", threads=1)
    pricer = ppcg.Pricer(tour, threads=1, memory_limit=1e8)
    pricing = pricer.price(DUALS, 1, effort="exact")
    rounds = []
    root = ppcg.vrp.solve_root(tour, callback=rounds.append)
    outcomes = ppcg.solve_many([bare, "missing.vrp"])
    return {
        "problem": tour,
        "bare_problem": bare,
        "resource": ppcg.Resource(**RESOURCES[1], limit=90, minimum=3),
        "result": result,
        "outcomes": outcomes,
        "statuses": list(ppcg.Status),
        "stats": ppcg.Stats(-1.5, 2, 3, 4, 5),
        "progress": ppcg.Progress(0.25, 10, 8),
        "branch_and_cut": ppcg.BranchAndCut(capacity_cuts=False),
        "partial_path": ppcg.PartialPath(**PIECES),
        "pricer": pricer,
        "ng_pricer": ppcg.Pricer(tour, ng_sets=NG_SETS),
        "pricing": pricing,
        "column": pricing.paths[0],
        "subset_row": ppcg.SubsetRow(["Zoë", 7, ("dock", 2)], -4.5, memory=[2.5]),
        "root_result": root,
        "round": rounds[-1],
        "input_error": ppcg.InputError("source is 9"),
        "solver_error": ppcg.SolverError("no proof"),
        "instance": (instance := fleet()),
        "vehicle_type": instance.vehicle_types[1],
        "routing_result": vrp.solve(instance, threads=1),
        "custom": rules.Custom((0,), count_stop),
    }


def main():
    folder, objects = FOLDER / sys.argv[1], samples()
    folder.mkdir()
    ppcg.write(objects["problem"], folder / "problem.json")
    ppcg.write(objects["bare_problem"], folder / "bare_problem.json")
    vrp.write(objects["instance"], folder / "instance.json")
    vrp.write_result(objects["routing_result"], folder / "routing_result.json")
    vrp.write_solution(objects["instance"], objects["routing_result"], folder / "routing_result.sol")
    for name, sample in objects.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(sample, protocol=4))
    (folder / "surface.json").write_text(json.dumps(describe(objects.values()), indent=1) + "\n")


if __name__ == "__main__":
    main()
