"""What it costs to save a proof and to go on with it, on one thread.

By default each case is proven in one run, and then in four slices of a quarter of that work each, of which
the last runs to the end. `--kills` has the proof killed at random moments instead. `--slice` runs it in
slices of so many seconds, however long it takes.
"""

import argparse
import json
import logging
import multiprocessing
import random
import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

from ppcg import vrp

from .support import trees
from .support.cases import report_faults
from .support.tables import in_full, mean, print_heading, print_row, print_targets


class SavingTime(logging.Handler):
    seconds = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        if record.msg.startswith("the checkpoint took") and isinstance(record.args, tuple):
            self.seconds += float(str(record.args[0]))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    trees.add_arguments(parser, [*trees.ROOTS, *trees.SMALL_TREES, *trees.TREES])
    parser.add_argument("--kills", type=int, metavar="N", help="how often to kill it")
    parser.add_argument("--lives", type=float, default=4, metavar="SECONDS", help="the longest before a kill")
    parser.add_argument("--slice", type=float, metavar="SECONDS")
    parser.add_argument("--workers", type=int, default=1, help="for --kills and --slice")


def in_four_slices(tree: trees.Tree, file: Path, faults: list[str]) -> tuple[float, float]:
    """The ratio of their work to that of one run, and saving's share of their time."""
    whole, logger, saving = vrp.solve(tree.instance, threads=1), logging.getLogger("ppcg"), SavingTime()
    logger.addHandler(saving)
    logger.setLevel(logging.DEBUG)
    start, size = time.perf_counter(), 0
    for limit in *[whole.stats.work / 4] * 3, None:
        result = vrp.solve(tree.instance, threads=1, checkpoint=file, work_limit=limit)
        size = max(size, file.stat().st_size)
    ratio, share = result.stats.work / whole.stats.work, saving.seconds / (time.perf_counter() - start)
    logger.removeHandler(saving)
    logger.setLevel(logging.NOTSET)
    faults += tree.faults(whole) + tree.faults(result)
    print_row([tree.name, whole.stats.nodes, whole.stats.work, ratio, f"{share:.2%}", size / 1e6])
    return ratio, share


def saved(file: Path) -> Any:
    with zipfile.ZipFile(file) as archive:
        return json.loads(archive.read("checkpoint.json"))


def with_kills(tree: trees.Tree, file: Path, options: argparse.Namespace, faults: list[str]) -> None:
    chance, arguments = random.Random(0), {"threads": 1, "workers": options.workers, "checkpoint": file}
    vrp.solve(tree.instance, time_limit=1e-9, **arguments)
    bounds = [saved(file)["whole_bound"]]
    for _ in range(options.kills):
        process = multiprocessing.get_context("fork").Process(
            None, vrp.solve, None, [tree.instance], arguments
        )
        process.start()
        process.join(chance.uniform(0, options.lives))
        if not process.is_alive():
            faults += [f"{tree.name}: a run failed"] * bool(process.exitcode)
            break
        process.kill()
        process.join()
        bounds.append(saved(file)["whole_bound"])
    result = vrp.solve(tree.instance, **arguments)
    later = [moment.bound for moment in result.history if moment.bound > -float("inf")]
    faults += tree.faults(result) + [f"{tree.name}: its bound fell"] * (
        sorted(bounds + later) != bounds + later
    )
    print_row([tree.name, len(bounds) - 1, len(set(bounds)) - 1, in_full(result.cost), result.stats.work])


def in_slices(tree: trees.Tree, file: Path, options: argparse.Namespace, faults: list[str]) -> None:
    print_heading(tree.name, "Cost", "Bound", "Nodes", "Open", "Work", "MB saved")
    start = time.perf_counter()
    while True:
        result = vrp.solve(tree.instance, checkpoint=file, time_limit=options.slice, workers=options.workers)
        counts = result.stats.nodes, len(saved(file)["nodes"]), result.stats.work, file.stat().st_size / 1e6
        print_row(
            [f"{time.perf_counter() - start:.0f} s", in_full(result.cost), in_full(result.bound), *counts]
        )
        if result.status != "time_limit":
            faults += tree.faults(result)
            return


def run(options: argparse.Namespace) -> int:
    faults: list[str] = []
    with tempfile.TemporaryDirectory() as scratch:
        cases = [(tree, Path(scratch, str(k))) for k, tree in enumerate(trees.chosen(options))]
        if options.slice:
            for case in cases:
                in_slices(*case, options, faults)
        elif options.kills:
            print_heading("Instance", "Kills", "Of them after a better bound", "Cost", "Work")
            for case in cases:
                with_kills(*case, options, faults)
        else:
            print_heading("Instance", "Nodes", "Work", "In slices, over that", "Time in saving", "MB")
            ratios, shares = zip(*(in_four_slices(*case, faults) for case in cases), strict=True)
            work = f"{mean(ratios):.2f} by geometric mean, from {min(ratios):.2f} to {max(ratios):.2f}"
            print_targets(
                [
                    ("At most 1.3 times the work", work, mean(ratios) <= 1.3),
                    ("Saving under 2% of the time", f"at most {max(shares):.2%}", max(shares) < 0.02),
                ]
            )
    return report_faults(faults)
