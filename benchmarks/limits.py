"""Measures how well each method keeps a time limit, and how soon it stops after Ctrl-C.

    python benchmarks/limits.py FILE... [--methods labeling ...] [--after 0.3 2]

Give it large, hard cases: a run that finishes by itself measures nothing. The exit code is 1 if a run
passes its limit by more than 5% plus 0.2 s, or takes more than a second to stop.
"""

import argparse
import os
import signal
import sys
import threading
import time

import ppcg
from ppcg.solve import METHODS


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
    taken = [(seconds, file) for seconds, file in measurements if seconds is not None]
    return "{:.3f} s ({}), of {} runs".format(*max(taken), len(taken)) if taken else "every run finished"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--after", nargs="+", type=float, default=[0.3, 2], help="seconds until the stop")
    arguments = parser.parse_args()
    problems = {os.path.basename(file): ppcg.read(file) for file in arguments.files}
    signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs start without it

    print("| Method | Most past a time limit | Longest after Ctrl-C |\n|---|---|---|")
    missed = False
    for method in arguments.methods:
        overruns, latencies = [], []
        for file, problem in problems.items():
            for seconds in arguments.after:
                late, slow = overrun(problem, method, seconds), latency(problem, method, seconds)
                missed |= (late or 0) > 0.05 * seconds + 0.2 or (slow or 0) > 1
                overruns.append((late, file))
                latencies.append((slow, file))
        print(f"| `{method}` | {worst(overruns)} | {worst(latencies)} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
