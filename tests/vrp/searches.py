"""Searches with chosen techniques, held to enumeration."""

import functools
import math
from dataclasses import replace

import pytest

from ppcg.vrp.arguments import Steering, checked_instance
from ppcg.vrp.model.fleet import Fleet
from ppcg.vrp.search.budget import Budget
from ppcg.vrp.search.context import Context
from ppcg.vrp.search.settings import Settings
from ppcg.vrp.solve import run

from . import oracle


def changed(settings=None, **groups):
    """Each keyword names a group of settings, and has a dict of its changes."""
    settings = settings or Settings()
    return replace(
        settings, **{name: replace(getattr(settings, name), **own) for name, own in groups.items()}
    )


BRANCHING = changed(
    primal={"local_search": False, "pyvrp": False, "dives": False, "short_list": 0},
    cuts={"robust": False, "non_robust": False},
    pricing={"fixes_arcs": False},
    early_bound={"share": 0},
    enumeration={"most_routes": 0},
)


def context_of(problem, settings=None, threads=1, **steering):
    steering = Steering(**steering)
    budget = Budget(work_limit=steering.work_limit)
    return Context(Fleet(checked_instance(problem)), budget, steering, settings or Settings(), threads)


@functools.cache
def case(make, seed):
    instance = make(seed)
    routes = oracle.routes(instance)
    return instance, routes, oracle.optimum(instance, routes)


def assert_solves(instance, routes, best, settings, threads=1):
    result = run(context_of(instance, settings, threads))
    assert result.status == ("optimal" if best < math.inf else "infeasible")
    assert all(moment.bound <= best + 1e-5 for moment in result.history)
    if best < math.inf:
        assert result.bound == result.cost == pytest.approx(best, abs=1e-5)
        assert oracle.cost_of(instance, routes, result) == pytest.approx(best, abs=1e-5)
        assert result.stats.root_bound <= best + 1e-5
    return result
