"""How the time to read a planner's day grows with its stops, on generated tables and VROOM's JSON."""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np

from ppcg import vrp

from .support.days import distances
from .support.tables import print_heading, print_row

FLEET = "name,count,start,speed,kg\nvan,99,stop 0,40,900\ntruck,99,stop 0,30,4000\n"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stops", type=int, nargs=2, default=[200, 2000], metavar="N")


def write_files(folder: Path, n: int) -> None:
    points = np.random.default_rng(0).uniform(0, 100, (n, 2))
    names, km = [f"stop {k}" for k in range(n)], distances(points)
    rows = (f"stop {k},{x:.2f},{y:.2f},8:00,16:30,{k % 50}" for k, (x, y) in enumerate(points))
    (folder / "stops.csv").write_text("\n".join(["name,x,y,earliest,latest,kg", *rows]))
    (folder / "fleet.csv").write_text(FLEET)
    lines = (",".join([name, *(f"{own:.2f}" for own in row)]) for name, row in zip(names, km, strict=True))
    matrix = "\n".join([",".join(["from", *names]), *lines])
    (folder / "commas.csv").write_text(matrix)
    (folder / "semicolons.csv").write_text(matrix.replace(",", ";").replace(".", ","))
    day = {
        "vehicles": [{"id": k, "start_index": 0, "end_index": 0, "capacity": [900]} for k in range(99)],
        "jobs": [{"id": k, "location_index": k, "delivery": [k % 50]} for k in range(1, n)],
        "matrices": {"car": {"durations": np.rint(60 * km).astype(int).tolist()}},
    }
    (folder / "day.json").write_text(json.dumps(day))


def run(options: argparse.Namespace) -> None:
    seconds: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        tables = folder / "stops.csv", folder / "fleet.csv"
        for n in options.stops:
            write_files(folder, n)
            for name, read, paths in [
                ("Two tables", vrp.from_tables, tables),
                ("With a matrix", vrp.from_tables, (*tables, folder / "commas.csv")),
                ("With one in decimal commas", vrp.from_tables, (*tables, folder / "semicolons.csv")),
                ("VROOM's JSON", vrp.read, [folder / "day.json"]),
            ]:
                start = time.process_time()
                read(*paths)
                seconds.setdefault(name, []).append(time.process_time() - start)
    print_heading("Processor seconds", *(f"{n:,} stops" for n in options.stops), "Ratio")
    for name, (small, large) in seconds.items():
        print_row([name, small, large, large / small])
