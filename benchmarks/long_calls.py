"""Routing's long pricing calls, replayed with one thread and with more, and on another built checkout.

Each case is solved for a while, and its exact calls that take over 0.1 units of work are recorded, with what
the pricer had learned. Recordings are kept in --calls. Their cuts have memories on nodes, and their arcs are
fixed as wholes, which every release takes; one more replay here has the arcs' levels too.
"""

import argparse
import math
import pickle
import tempfile
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import ppcg
from ppcg import vrp
from ppcg.vrp.cuts.rank_one import RankOneCuts

from .support import sets
from .support.checkout import Checkout
from .support.fleets import known_case
from .support.tables import mean, print_heading, print_row, print_targets

HERE = Path(__file__).resolve().parents[1]
CASES = (
    ("cvrp", "X-n120-k6"),
    ("xml100", "XML100_1125_01"),
    ("xml100", "XML100_1263_01"),
    ("vrptw", "R211"),
)
LEAST_WORK = 0.1
LIMITS = "time_limit", "work_limit", "stop"


class Call(NamedTuple):
    state: dict[str, Any]  # the pricer's
    arguments: dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_data_argument(parser)
    add = parser.add_argument
    add("--against", type=Path, required=True, metavar="FOLDER", help="built in place")
    add("--calls", type=Path, default=HERE / "build" / "calls", help="the folder of recordings")
    add("--record-limit", type=float, default=20, help="the work of a solve that is recorded")
    add("--most", type=int, default=6, help="calls of each case, spread from first to last")
    add("--threads", type=int, default=2)


def recorded(instance: vrp.Instance, work_limit: float) -> list[Call]:
    calls, price = [], ppcg.Pricer.price

    def recording(pricer: ppcg.Pricer, *others: Any, **arguments: Any) -> ppcg.Pricing:
        state, before = not others and arguments["effort"] == "exact" and pricer.__getstate__(), pricer.work
        found = price(pricer, *others, **arguments)
        if state and found.status == "optimal" and pricer.work - before > LEAST_WORK:
            own = {name: arguments[name] for name in arguments.keys() - LIMITS}
            rows = own.get("subset_rows", ())
            own["subset_rows"] = [(row.nodes, row.dual, row.memory, row.weights, row.divisor) for row in rows]
            calls.append(Call(state, own))
        return found

    with (
        mock.patch.object(ppcg.Pricer, "price", recording),
        mock.patch.object(RankOneCuts, "_wants_edges", return_value=False),
    ):
        vrp.solve(instance, threads=1, work_limit=work_limit)
    return calls


def replay(checkout: Checkout, call: Call, threads: int, has_levels: bool = False) -> dict:
    arguments = {name: value for name, value in call.arguments.items() if has_levels or name != "fixing"}
    with tempfile.TemporaryDirectory() as scratch:
        (file := Path(scratch, "call.pickle")).write_bytes(pickle.dumps((call.state, arguments)))
        return checkout.replay(file, threads)


def chosen_calls(family: str, name: str, options: argparse.Namespace) -> list[Call]:
    if not (file := options.calls / f"{name}.pickle").exists():
        calls = recorded(known_case(family, name, options.data)[0], options.record_limit)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(pickle.dumps(calls))
    calls = pickle.loads(file.read_bytes())
    return calls[:: -max(math.ceil(len(calls) / options.most), 1)]


def run(options: argparse.Namespace) -> int:
    print_heading("Instance", "Calls", "Most cuts", "One thread", "More threads", "With levels", "Theirs")
    runs, threads = [], options.threads
    with Checkout(HERE) as here, Checkout(options.against) as other:
        ways = (here, 1, False), (here, threads, False), (here, threads, True), (other, threads, False)
        for family, name in CASES:
            calls = chosen_calls(family, name, options)
            runs += (own := [[replay(side, call, *how) for side, *how in ways] for call in calls])
            cuts = max((len(call.arguments["subset_rows"]) for call in calls), default=0)
            print_row([name, len(calls), cuts, *(sum(run[k]["seconds"] for run in own) for k in range(4))])

    def ratio(one: int, another: int) -> float:
        return mean(run[one]["seconds"] / run[another]["seconds"] for run in runs)

    agree = sum(
        alone["paths"] == shared["paths"] and math.isclose(alone["bound"], theirs["bound"], abs_tol=1e-6)
        for alone, shared, _, theirs in runs
    )
    print_targets(
        [
            (
                "A third of their time",
                f"{ratio(1, 3):.2f}, and {ratio(2, 3):.2f} with levels",
                ratio(1, 3) <= 1 / 3,
            ),
            ("1.6 times as fast with more threads", f"{ratio(0, 1):.2f}", ratio(0, 1) >= 1.6),
            ("The same paths, and their bound", f"{agree} of {len(runs)}", agree == len(runs)),
        ]
    )
    return int(agree < len(runs))
