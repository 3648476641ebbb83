"""A plain loop of column generation and subset-row cuts on HiGHS, as a user might write it."""

import itertools
import math
import time
from collections.abc import Iterator

import highspy
import numpy as np

import ppcg

CUTS_PER_ROUND = 20
LEAST_VIOLATION = 0.05

Cut = tuple[list[int], list[int] | None]  # its nodes and its memory


def pricing_calls(problem: ppcg.Problem, limited_memory: bool, seconds: float) -> Iterator[dict]:
    """The arguments of each call in plain lists, with `is_proof` where it showed that no column exists."""
    deadline = time.process_time() + seconds
    master, pricer = _Master(problem), ppcg.Pricer(problem, threads=1)
    while (left := deadline - time.process_time()) > 0:
        duals, rows = master.solve()
        found = pricer.price(duals, 100, subset_rows=[ppcg.SubsetRow(*row) for row in rows], time_limit=left)
        yield {"duals": duals, "rows": rows, "is_proof": found.none_exists}
        for path in found.paths:
            master.add_route(path)
        if found.none_exists and not master.add_cuts(limited_memory):
            return


class _Master:
    """Row v covers customer v. The depot's row is free, and so is the fleet."""

    def __init__(self, problem: ppcg.Problem) -> None:
        self.n, self.lp = problem.num_nodes, highspy.Highs()
        self.routes: list[list[int]] = []
        self.cuts: list[Cut] = []
        self.lp.silent()
        for v in range(self.n):
            self.lp.addRow(*((-math.inf, math.inf) if v == problem.source else (1, 1)), 0, [], [])
            self.lp.addCol(2 * problem.costs.max(), 0, math.inf, 1, [v], [1.0])

    def solve(self) -> tuple[list[float], list[tuple]]:
        self.lp.run()
        duals = list(self.lp.getSolution().row_dual)
        priced = zip(self.cuts, duals[self.n :], strict=True)
        return duals[: self.n], [(nodes, dual, memory) for (nodes, memory), dual in priced if dual < -1e-9]

    def add_route(self, path: ppcg.Column) -> None:
        route = path.nodes[1:-1]
        rows = route + [self.n + k for k, cut in enumerate(self.cuts) if _pays(route, cut)]
        self.lp.addCol(path.cost, 0, math.inf, len(rows), rows, np.ones(len(rows)))
        self.routes.append(route)

    def add_cuts(self, limited_memory: bool) -> bool:
        values = np.array(self.lp.getSolution().col_value[self.n :])
        used = [self.routes[k] for k in np.flatnonzero(values > 1e-6)]
        triples = _violated_triples(used, values[values > 1e-6], self.n)
        for triple in triples:
            cut = triple, _memory(triple, used) if limited_memory else None
            columns = [self.n + k for k, route in enumerate(self.routes) if _pays(route, cut)]
            self.lp.addRow(-math.inf, 1, len(columns), columns, np.ones(len(columns)))
            self.cuts.append(cut)
        return bool(triples)


def _violated_triples(routes: list[list[int]], values: np.ndarray, n: int) -> list[list[int]]:
    """The most violated, with no node in more than three of them."""
    visits = np.zeros((len(routes), n))
    for k, route in enumerate(routes):
        visits[k, route] = 1
    pairs = visits.T * values @ visits
    thrice = np.einsum("ri,rj,rk->ijk", visits * values[:, None], visits, visits, optimize=True)
    i, j, k = np.array(list(itertools.combinations(range(n), 3))).T
    excess = pairs[i, j] + pairs[i, k] + pairs[j, k] - 2 * thrice[i, j, k] - 1
    chosen, uses = [], np.zeros(n, int)
    for t in np.argsort(-excess, kind="stable")[: (excess > LEAST_VIOLATION).sum()]:
        triple = [int(i[t]), int(j[t]), int(k[t])]
        if len(chosen) < CUTS_PER_ROUND and uses[triple].max() < 3:
            chosen.append(triple)
            uses[triple] += 1
    return chosen


def _memory(triple: list[int], routes: list[list[int]]) -> list[int]:
    """The nodes between the first two visits of each route."""
    memory = set()
    for route in routes:
        places = [k for k, node in enumerate(route) if node in triple]
        memory.update(route[places[0] : places[1]] if len(places) > 1 else ())
    return sorted(memory)


def _pays(route: list[int], cut: Cut) -> bool:
    nodes, memory = cut
    places = [route.index(node) for node in nodes if node in route]
    return any(
        memory is None or set(route[first + 1 : second]) <= set(memory)
        for first, second in itertools.pairwise(sorted(places))
    )
