"""Branch-and-cut against HiGHS on a compact flow model, on tours with one capacity. Needs highspy."""

from __future__ import annotations

import argparse
import time
from statistics import geometric_mean

import highspy
import numpy as np
from scipy import sparse

from .support import sets
from .support.cases import Case
from .support.measure import warm_up
from .support.tables import print_heading, print_row, shown


def highs_seconds(case: Case, limit: float) -> float | None:
    """Gavish and Graves's model: a binary x per arc, and the load f on it, which grows at each customer."""
    problem = case.problem
    (load,) = problem.resources
    n, m, (tail, head), demand = problem.num_nodes, problem.num_arcs, problem.arcs.T, load.node
    out, into = (sparse.csr_array((np.ones(m), (end, np.arange(m))), shape=(n, m)) for end in (tail, head))
    is_depot, each = np.arange(n) == problem.source, sparse.eye_array(m)
    gain = (-out * demand[tail])[~is_depot]
    blocks = [
        ([out, None], is_depot, 1),
        ([out - into, None], 0, 0),
        ([gain, (out - into)[~is_depot]], 0, 0),
        ([sparse.diags_array(-demand[tail]), each], 0, np.inf),
        ([sparse.diags_array(demand[head] - load.limit), each], -np.inf, 0),
    ]
    matrix = sparse.block_array([block for block, _, _ in blocks], format="csr")
    lower, upper = (np.concatenate([np.full(b[0][0].shape[0], b[k], float) for b in blocks]) for k in (1, 2))

    highs = highspy.Highs()
    for option in ("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0), ("time_limit", limit):
        highs.setOptionValue(*option)
    highs.addVars(2 * m, np.zeros(2 * m), np.repeat([1.0, load.limit], m))
    highs.changeColsCost(m, np.arange(m), problem.costs + problem.node_costs[head])
    highs.changeColsIntegrality(m, np.arange(m), np.ones(m, np.uint8))
    highs.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    start = time.process_time()
    highs.run()
    seconds = time.process_time() - start
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    if abs(highs.getObjectiveValue() - case.answer) > 1e-3:
        raise SystemExit(f"{case.name}: HiGHS proved {highs.getObjectiveValue()}, not {case.answer}")
    return seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_arguments(parser, default=["paper"])
    parser.add_argument("--time-limit", type=float, default=20.0, help="seconds per solve")


def run(options: argparse.Namespace) -> None:
    warm_up(["branch_and_cut"])
    limit, ratios = options.time_limit, []
    print_heading("Case", "`branch_and_cut` (s)", "HiGHS (s)", "Ratio")
    for case in sets.chosen_cases(options):
        ours = case.processor_seconds("branch_and_cut", limit)
        start = time.process_time()
        theirs = highs_seconds(case, limit)
        spent = time.process_time() - start  # below the limit on a busy machine
        ratios.append((theirs or spent) / (ours or limit))
        ratio = f"{'' if theirs else '> '}{ratios[-1]:.1f}"
        print_row([case.name, shown(ours, limit), shown(theirs, round(spent, 1)), ratio])
    print_row(["Geometric mean", "", "", f"{geometric_mean(ratios):.1f}"])
