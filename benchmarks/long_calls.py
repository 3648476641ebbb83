"""Routing's long pricing calls, replayed with one thread and with more.

Each case is solved for a while, and its exact calls that take over 0.1 units of work are recorded, with what
the pricer had learned. Recordings are kept in --calls. Every replay must give the same paths.
"""

import argparse
import pickle
import time
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import ppcg
from ppcg import vrp

from .support import sets
from .support.fleets import known_case
from .support.tables import mean, print_heading, print_row, print_targets

HERE = Path(__file__).resolve().parents[1]
CASES = ("cvrp", "F-n72-k4"), ("cvrp", "X-n120-k6"), ("xml100", "XML100_1215_01"), ("vrptw", "R210")
LEAST_WORK = 0.1
LIMITS = "time_limit", "work_limit", "stop"


class Call(NamedTuple):
    state: dict[str, Any]  # the pricer's
    arguments: dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_data_argument(parser)
    add = parser.add_argument
    add("--calls", type=Path, default=HERE / "build" / "calls", help="the folder of recordings")
    add("--record-limit", type=float, default=25, help="the work of a solve that is recorded")
    add("--most", type=int, default=6, help="calls of each case, spread from first to last")
    add("--threads", type=int, default=2)


def recorded(instance: vrp.Instance, work_limit: float) -> list[Call]:
    calls, price = [], ppcg.Pricer.price

    def recording(pricer: ppcg.Pricer, **arguments: Any) -> ppcg.Pricing:
        state, before = arguments["effort"] == "exact" and pricer.__getstate__(), pricer.work
        found = price(pricer, **arguments)
        if state and found.status == "optimal" and pricer.work - before > LEAST_WORK:
            calls.append(Call(state, {name: arguments[name] for name in arguments.keys() - LIMITS}))
        return found

    with mock.patch.object(ppcg.Pricer, "price", recording):
        vrp.solve(instance, threads=1, work_limit=work_limit)
    return calls


def replay(call: Call, threads: int) -> tuple[float, list[ppcg.Column]]:
    pricer = ppcg.Pricer.__new__(ppcg.Pricer)
    pricer.__setstate__(call.state | {"settings": call.state["settings"] | {"threads": threads}})
    start = time.perf_counter()
    found = pricer.price(**call.arguments)
    return time.perf_counter() - start, found.paths


def run(options: argparse.Namespace) -> int:
    print_heading("Instance", "Calls", "Most cuts", "One thread", f"{options.threads} threads", "Ratio")
    ratios, differ = [], 0
    for family, name in CASES:
        if not (file := options.calls / f"{name}.pickle").exists():
            calls = recorded(known_case(family, name, options.data)[0], options.record_limit)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(pickle.dumps(calls))
        calls = pickle.loads(file.read_bytes())
        if not (calls := calls[:: -(1 + (len(calls) - 1) // options.most) or -1]):
            continue
        runs = [(replay(call, 1), replay(call, options.threads)) for call in calls]
        differ += sum(alone[1] != shared[1] for alone, shared in runs)
        ratios += (own := [alone[0] / shared[0] for alone, shared in runs])
        cuts = max(len(call.arguments.get("subset_rows", ())) for call in calls)
        print_row([name, len(calls), cuts, *(sum(run[k][0] for run in runs) for k in (0, 1)), mean(own)])
    print_targets(
        [
            ("1.6 times as fast", f"{mean(ratios):.2f} by geometric mean", mean(ratios) >= 1.6),
            ("The same paths", f"{len(ratios) - differ} of {len(ratios)}", not differ),
        ]
    )
    return int(bool(differ))
