"""The far side of `Checkout`: a script that answers each line of JSON with another.

It runs on any version of ppcg, so it uses only what the first release has until routing is asked for, and
nothing of the benchmarks.
"""

import copy
import dataclasses
import json
import os
import pickle
import sys
import time
from pathlib import Path


def serve(folder: str) -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a library prints must not pass for a reply
    sys.path[:1] = folder, str(Path(__file__).parents[2])  # the second for the rules of examples/
    import ppcg

    if not Path(ppcg.__file__).is_relative_to(folder):
        raise SystemExit(f"ppcg was imported from {ppcg.__file__}, not from {folder}")
    tour = ppcg.Problem(3, [(0, 1), (1, 2), (2, 1), (1, 0)], [1, -2, -2, 1], 0, 0)
    for method in "labeling", "branch_and_cut", "partial_path":  # loading their libraries is not solving
        ppcg.solve(tour, method)

    for request in map(json.loads, sys.stdin):
        reply = {}
        if "file" in request:
            loaded, pricer = ppcg.read(request["file"]), None
        elif "duals" in request:
            pricer = pricer or ppcg.Pricer(loaded, threads=request["threads"])
            rows, wall = [ppcg.SubsetRow(*row) for row in request["rows"]], time.perf_counter()
            found = pricer.price(request["duals"], 100, subset_rows=rows, time_limit=request["time_limit"])
            reply = {"seconds": time.perf_counter() - wall, "status": found.status}
            reply["none_exists"] = found.none_exists
        elif "call" in request:
            state, arguments = pickle.loads(Path(request["call"]).read_bytes())
            state["settings"] = {"ng_sets": state["settings"]["ng_sets"], "threads": request["threads"]}
            arguments["subset_rows"] = [ppcg.SubsetRow(*row) for row in arguments["subset_rows"]]
            restored = ppcg.Pricer.__new__(ppcg.Pricer)
            restored.__setstate__(state)
            wall = time.perf_counter()
            found = restored.price(**arguments)
            reply = {"seconds": time.perf_counter() - wall, "bound": found.bound}
            reply["paths"] = [list(path.arcs) for path in found.paths]
        else:
            if "instance" in request:
                solve, problem = ppcg.vrp.solve, pickle.loads(Path(request.pop("instance")).read_bytes())
            else:  # a copy, so that no repeat gains from what an earlier one cached
                solve, problem = ppcg.solve, copy.deepcopy(loaded)
            wall, processor = time.perf_counter(), time.process_time()
            result = solve(problem, **request)
            reply = {
                "seconds": time.perf_counter() - wall,
                "processor_seconds": time.process_time() - processor,
            }
            reply |= {name: getattr(result, name, None) for name in ("status", "cost", "bound", "arcs")}
            reply["stats"] = dataclasses.asdict(result.stats)
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    serve(sys.argv[1])
