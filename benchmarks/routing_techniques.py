"""What each technique of routing's proof gives, in counted work.

Each case starts from the best plan of a first solve, with one thread and no search for plans. So the figures
repeat on any machine, and the runs may share it. A run without a proof counts as the limit.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import ppcg
from ppcg import vrp
from ppcg._labeling import Engine
from ppcg.vrp.arguments import Steering
from ppcg.vrp.model.fleet import Fleet
from ppcg.vrp.search.budget import Budget
from ppcg.vrp.search.context import Context
from ppcg.vrp.search.settings import Primal, Settings
from ppcg.vrp.solve import run as run_search

from .support import sets
from .support.fleets import known_case
from .support.tables import mean, print_heading, print_row

CASES = {
    "XML100_2235_01": "xml100",
    "XML100_3213_01": "xml100",
    "XML100_2343_01": "xml100",
    "R205": "vrptw",
    "XML100_3261_01": "xml100",  # a tree of some dozen nodes
    "XML100_1266_01": "xml100",  # the longest routes
}
# The group of settings that each changes, and how. The engine's switches go by their names.
WITHOUT: dict[str, tuple[str, dict[str, Any]]] = {
    "Nothing": ("pricing", {}),
    "Fixing by level": ("pricing", {"fixes_levels": False}),
    "Fixing by the flow model": ("early_bound", {"fixes_arcs": False}),
    "Memories on edges": ("cuts", {"edge_memory_length": float("inf")}),
    "Branching on sets": ("branching", {"clusters": False, "cutsets": False}),
    "Pseudo-costs": ("branching", {"known_share": 0}),
    "Branches kept on lists": ("enumeration", {"keeps_branches": False}),
    "Step ceilings": ("engine", {"step_ceilings": False}),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_data_argument(parser)
    parser.add_argument("--work-limit", type=float, default=40)
    parser.add_argument("--processes", type=int, default=2)


def best_plan(name: str, data: Path) -> vrp.RoutingResult:
    instance, known = known_case(CASES[name], name, data)
    return vrp.solve(instance, threads=1, work_limit=60, callback=lambda now: now.cost == known)


def work_of(technique: str, name: str, plan: vrp.RoutingResult, options: argparse.Namespace) -> float:
    settings = Settings(primal=Primal(local_search=False, pyvrp=False, dives=False, short_list=0))
    group, changes = WITHOUT[technique]
    if group != "engine":
        settings = replace(settings, **{group: replace(getattr(settings, group), **changes)})
    fleet, limit = Fleet(known_case(CASES[name], name, options.data)[0]), options.work_limit
    context = Context(fleet, Budget(work_limit=limit), Steering(work_limit=limit), settings, 1)
    engine = partial(Engine, without=tuple(changes) if group == "engine" else ())
    with mock.patch.object(ppcg.pricer, "Engine", engine):
        return min(run_search(context, plan).stats.work, limit)


def run(options: argparse.Namespace) -> None:
    print_heading("Without", *CASES, "Mean ratio")
    with ProcessPoolExecutor(options.processes) as pool:
        plans = dict(zip(CASES, pool.map(partial(best_plan, data=options.data), CASES), strict=True))
        jobs = {own: [pool.submit(work_of, own, *case, options) for case in plans.items()] for own in WITHOUT}
        usual = mean(job.result() for job in jobs["Nothing"])
        for technique, own in jobs.items():
            works = [job.result() for job in own]
            cells = (f"{'> ' * (work >= options.work_limit)}{work:.1f}" for work in works)
            print_row([technique, *cells, f"{mean(works) / usual:.2f}"])
