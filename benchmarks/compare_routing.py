"""Routing in this checkout side by side with another built one, on cases of every family.

The sides take turns on each case, each in a process of its own. A run without a proof counts as the limit.
The last column shows how well a unit of work stands for a second. The exit code is 1 if an answer is wrong.
"""

import argparse
import pickle
import tempfile
from pathlib import Path

import ppcg

from .fleets import disagreement
from .support import sets
from .support.checkout import Checkout
from .support.fleets import FAMILIES, WARM_UP, known_case
from .support.measure import is_proof
from .support.tables import mean, print_heading, print_row, print_targets, shown

CASES = {
    "cvrp": [
        "A-n46-k7",
        "A-n62-k8",
        "A-n80-k10",
        "B-n66-k9",
        "B-n78-k10",
        "E-n76-k10",
        "P-n70-k10",
        "X-n110-k13",
    ],
    "vrptw": ["C109", "C203", "R108", "R110", "R205", "RC105", "RC202", "RC206"],
    "gvrp": ["A-n69-k9-C35-V5", "P-n76-k5-C38-V3"],
    "mdvrp": ["p05", "p07", "pr07"],
    "hfvrp": ["c50_13fsmf", "c50_14hvrp", "c50_16hd"],
    "pdptw": ["AA45", "BB40", "lr104"],
    "evrptw": ["c106C15", "rc108C15"],
    "top": ["p3.2.l", "p4.3.g"],
    "crew": ["csp200"],
    "vrpspd": ["CON8-1", "SCA8-2"],
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_data_argument(parser)
    parser.add_argument("--against", type=Path, required=True, metavar="FOLDER", help="built in place")
    parser.add_argument("--cases", nargs="+", default=["*"], metavar="NAME", help="only these, with * and ?")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--threads", type=int)


def run(options: argparse.Namespace) -> int:
    chosen = [
        (family, name)
        for family, names in CASES.items()
        for name in names
        if any(sets.matches(name, pattern) for pattern in options.cases)
    ]
    if not chosen:
        raise ppcg.InputError("--cases must match one of the cases")
    limit, times, paces, faults = options.time_limit, [], [], []
    sides = Checkout(Path(ppcg.__file__).parents[1]), Checkout(options.against)
    with sides[0], sides[1], tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "case.pickle")
        file.write_bytes(pickle.dumps(WARM_UP))
        for side in sides:  # loading the libraries is not solving
            side.route(file, limit, options.threads)
        print_heading("Family", "Instance", "Ours", "Theirs", "Work", "Seconds a unit")
        for family, name in chosen:
            instance, known = known_case(family, name, options.data)
            file.write_bytes(pickle.dumps(instance))
            ours, theirs = (side.route(file, limit, options.threads) for side in sides)
            times.append([solved.seconds if is_proof(solved.status) else None for solved in (ours, theirs)])
            paces.append(ours.seconds / max(ours.stats["work"], 1e-9))
            print_row(
                [family, name, *(shown(own, limit) for own in times[-1]), ours.stats["work"], paces[-1]]
            )
            slack = FAMILIES[family].slack if family in FAMILIES else 1e-6
            faults += [f"{name}: {fault}" for fault in [disagreement(ours, known, False, slack)] if fault]
    proofs = [sum(pair[side] is not None for pair in times) for side in (0, 1)]
    ratio = mean((ours or limit) / (theirs or limit) for ours, theirs in times)
    total = sum(ours or limit for ours, _ in times) / sum(theirs or limit for _, theirs in times)
    steady = sum(0.5 <= pace <= 2 for pace in paces)
    print_targets(
        [
            ("No fewer proofs", f"{proofs[0]} against {proofs[1]}, of {len(times)}", proofs[0] >= proofs[1]),
            (
                "At most 1.1 times the time",
                f"{ratio:.2f} by geometric mean, {total:.2f} in all",
                ratio <= 1.1,
            ),
            (
                "A unit takes 0.5 to 2 s on nine in ten",
                f"{steady} of {len(paces)}",
                steady >= 0.9 * len(paces),
            ),
        ]
    )
    print(*faults, sep="\n")
    return int(bool(faults))
