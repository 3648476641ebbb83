"""The long run: python -m tests.fuzz --minutes 20

Each seed is a trial of its own, so `--first SEED --count 1` repeats one. After a crash, the last seed is in
the line on standard error. The exit code is 1 if a trial failed.
"""

import argparse
import faulthandler
import itertools
import sys
import time
from collections import Counter

from .trial import Trial


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--first", type=int, default=time.time_ns() // 10**9, help="seed (default: the time)")
    parser.add_argument("--count", type=int, help="the most trials")
    parser.add_argument("--time-limit", type=float, default=3, help="seconds for one solve")
    arguments = parser.parse_args()
    faulthandler.enable()
    end, counts = time.monotonic() + 60 * arguments.minutes, Counter()
    for seed in itertools.islice(itertools.count(arguments.first), arguments.count):
        if time.monotonic() > end:
            break
        print(f"seed {seed}", end="\r", file=sys.stderr, flush=True)
        trial, fault = Trial(seed, arguments.time_limit), None
        try:
            trial.run()
        except Exception as error:
            fault = f"{type(error).__name__}: {error}"
        if fault or trial.counts["open"]:
            what = f"{trial.solver}: {fault}" if fault else f"time ran out for {', '.join(trial.too_slow)}"
            print(f"seed {seed}: {trial.step}; {what}", flush=True)
        counts += trial.counts + Counter(trials=1, failed=fault is not None)
    print(", ".join(f"{counts[name]} {name}" for name in ("trials", "problems", "solves", "open", "failed")))
    return counts["failed"] > 0


if __name__ == "__main__":
    sys.exit(main())
