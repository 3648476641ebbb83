"""Pricing calls with many subset rows, replayed on this checkout and another built one. Needs highspy.

The calls come from a plain cut loop, with full and with limited memory. Recording takes minutes, so they are
kept in --calls. Of each round of cuts it replays the last three calls, of which the last is a proof. Each
round starts on a new pricer, whose first call is not timed, since a real one has learned from earlier calls.
"""

import argparse
import json
import tempfile
from pathlib import Path

import ppcg

from .support import sets
from .support.checkout import Checkout
from .support.cut_loop import pricing_calls
from .support.tables import mean, print_heading, print_row, print_targets

HERE = Path(__file__).resolve().parents[1]
INSTANCES = "vrptw/RC104.txt", "vrptw/RC108.txt", "cvrp/A-n80-k10.vrp", "cvrp/E-n101-k8.vrp"
LEAST_ROWS, MOST_ROWS = 50, 200  # with a dual that is not zero
CALLS_PER_ROUND = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_data_argument(parser)
    parser.add_argument("--against", type=Path, required=True, help="the other checkout")
    parser.add_argument(
        "--calls", type=Path, default=HERE / "build" / "calls", help="the folder of recordings"
    )
    parser.add_argument("--record-limit", type=float, default=40, help="processor seconds for one recording")
    parser.add_argument("--rounds", type=int, default=2, help="of each recording, spread from first to last")
    parser.add_argument(
        "--time-limit", type=float, default=30, help="for one call; a time-out counts as that"
    )
    parser.add_argument("--threads", type=int)


def recorded_rounds(
    problem: ppcg.Problem, file: Path, limited_memory: bool, seconds: float
) -> list[list[dict]]:
    if not file.exists():
        rounds, calls = [], []
        for call in pricing_calls(problem, limited_memory, seconds):
            calls = [*calls[-CALLS_PER_ROUND:], call]
            if len(call["rows"]) > MOST_ROWS:
                break
            if call["is_proof"] and len(call["rows"]) >= LEAST_ROWS:
                rounds.append(calls)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(rounds))
    return json.loads(file.read_text())


def replay(checkout: Checkout, file: Path, calls: list[dict], options: argparse.Namespace) -> list[float]:
    checkout.load(file)
    replies = [checkout.price(c["duals"], c["rows"], options.time_limit, options.threads) for c in calls]
    for call, reply in zip(calls, replies, strict=True):
        if reply["status"] != "time_limit" and reply["none_exists"] != call["is_proof"]:
            raise SystemExit(f"{file.stem}: a call disagrees with its recording on whether a column exists")
    return [reply["seconds"] for reply in replies[1:]]


def run(options: argparse.Namespace) -> None:
    print_heading("Instance", "Memory", "Rows", "Seconds", "Other's seconds", "Ratio", "Ratio for the proof")
    ours, theirs = [], []
    with Checkout(HERE) as here, Checkout(options.against) as other, tempfile.TemporaryDirectory() as scratch:
        for name in INSTANCES:
            problem = ppcg.read(sets.locate(f"routing/{name}", options.data))
            file = Path(scratch, Path(name).stem + ".json")
            ppcg.write(problem, file)
            for memory in "limited", "full":
                stored = options.calls / f"{file.stem}-{memory}.json"
                rounds = recorded_rounds(problem, stored, memory == "limited", options.record_limit)
                steps = max(options.rounds - 1, 1)
                picks = {(len(rounds) - 1) * (steps - k) // steps for k in range(options.rounds) if rounds}
                for calls in (rounds[k] for k in sorted(picks)):
                    own, others = replay(here, file, calls, options), replay(other, file, calls, options)
                    ours, theirs = ours + own, theirs + others
                    ratios = sum(others) / sum(own), others[-1] / own[-1]
                    print_row([file.stem, memory, len(calls[-1]["rows"]), sum(own), sum(others), *ratios])
    ratio = mean(theirs) / mean(ours)
    measured = f"{ratio:.2f} by geometric mean of {len(ours)} calls, {sum(theirs) / sum(ours):.2f} in total"
    print_targets([("4 times as fast", measured, ratio >= 4)])
