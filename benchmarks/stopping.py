"""How well each method keeps a time limit, and how soon it stops after Ctrl-C.

Give it large, hard cases: a run that finishes by itself measures nothing. The exit code is 1 if a run
passes its limit by more than 5% plus 0.2 s, or takes more than a second to stop.

With --routing it stops `vrp.solve` instead, on generated problems, and checks its memory limit too.
"""

import argparse
import os
import signal
import threading
import time
from collections import defaultdict

import ppcg
from ppcg.solve import METHODS

from .support import routing_limits, sets
from .support.tables import print_heading, print_row, print_targets

HARD_CASES = ["spprclib/G-n262-k25-316.sppcc", "wide/R208-49.vrp"]


def overrun(problem: ppcg.Problem, method: str, limit: float) -> float | None:
    """Seconds past the limit."""
    start = time.perf_counter()
    result = ppcg.solve(problem, method, time_limit=limit)
    late = time.perf_counter() - start - limit
    return late if result.status == "time_limit" or late > 0 else None


def latency(problem: ppcg.Problem, method: str, delay: float) -> float | None:
    """Seconds from when the signal is due, so that a wait for the GIL counts too, to KeyboardInterrupt."""
    timer = threading.Timer(delay, os.kill, [os.getpid(), signal.SIGINT])
    due = time.perf_counter() + delay
    try:
        timer.start()
        ppcg.solve(problem, method, time_limit=delay + 10)
        timer.cancel()
        timer.join()
    except KeyboardInterrupt:
        return time.perf_counter() - due
    return None


def worst(measurements: list[tuple[float | None, str]]) -> str:
    taken = [(seconds, name) for seconds, name in measurements if seconds is not None]
    return "{:.3f} s ({}), of {} runs".format(*max(taken), len(taken)) if taken else "every run finished"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_arguments(parser, default=HARD_CASES)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--after", nargs="+", type=float, default=[0.3, 2], help="seconds until the stop")
    parser.add_argument("--routing", nargs="+", type=int, metavar="CUSTOMERS", help="such as 3000")
    parser.add_argument("--megabytes", nargs="+", type=float, default=[200, 1000], help="routing's limits")


def run(options: argparse.Namespace) -> int:
    if options.routing:
        targets = [
            own
            for n in options.routing
            for own in routing_limits.measure(n, options.after, options.megabytes)
        ]
        print_targets(targets)
        return int(not all(is_met for *_, is_met in targets))
    cases = sets.chosen_cases(options)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs start without it
    overruns, latencies = defaultdict(list), defaultdict(list)
    too_late = too_slow = 0
    print_heading("Case", "Method", "Stop after", "Past the time limit", "After Ctrl-C")
    for case in cases:
        for method in options.methods:
            for seconds in sorted(options.after):
                late = overrun(case.problem, method, seconds)
                if late is None:  # it ends by itself, and would before any later stop
                    break
                slow = latency(case.problem, method, seconds)
                too_late += late > 0.05 * seconds + 0.2
                too_slow += (slow or 0) > 1
                overruns[method].append((late, case.name))
                latencies[method].append((slow, case.name))
                print_row([case.name, method, seconds, late, "finished" if slow is None else slow])

    print_heading("Method", "Most past a time limit", "Longest after Ctrl-C")
    for method in options.methods:
        print_row([f"`{method}`", worst(overruns[method]), worst(latencies[method])])
    print_targets(
        [
            ("A time limit holds to 5% plus 0.2 s", f"{too_late} runs were later", not too_late),
            ("Ctrl-C stops within 1 s", f"{too_slow} runs were slower", not too_slow),
        ]
    )
    return int(bool(too_late or too_slow))
