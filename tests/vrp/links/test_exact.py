"""Linked fleets against a MIP over all their routes, with each technique made to do the work."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from ppcg import Problem, Resource, vrp
from ppcg.vrp.arguments import Steering
from ppcg.vrp.branching import steps as branching
from ppcg.vrp.branching.pins import pin_splits
from ppcg.vrp.branching.routes import route_splits
from ppcg.vrp.branching.variables import variable_splits
from ppcg.vrp.cuts.switches import SwitchCuts
from ppcg.vrp.links.hooks import Hooks
from ppcg.vrp.master.duals import Duals
from ppcg.vrp.master.routes import Routes
from ppcg.vrp.master.rows import Rows
from ppcg.vrp.model.fleet import Fleet
from ppcg.vrp.primal.improver import Improver
from ppcg.vrp.primal.local_search import LocalSearch
from ppcg.vrp.search.budget import Budget
from ppcg.vrp.search.context import Context
from ppcg.vrp.search.settings import Settings
from ppcg.vrp.search.step import Branched
from ppcg.vrp.solve import run

from .. import oracle as plain
from ..searches import BRANCHING
from ..test_exact import SETTINGS, seen  # noqa: F401
from ..test_models import example
from . import oracle
from .linked import case

pytestmark = pytest.mark.property

SEEDS = 40
WANTED = {
    "branching": {Branched, "InsideFlow"},  # the first is an early branch, on a variable
    "capacity cuts": {"capacity cut"},
    "rank-1 cuts": {"rank-1 cut"},
    "arc fixing": {"fixing"},
    "early arc fixing": {"early fixing"},
    "enumeration": {"list"},
    "short lists": {"short list"},
    "cuts on ng-routes": {"growing ng-sets"},
    "all": {"list"},
}


def separator(lazy):
    """It tells of one broken constraint at a time."""

    def separate(point):
        values = ((own, point.value(own.expression)) for own in lazy)
        return [own for own, value in values if not own.lower - 1e-7 <= value <= own.upper + 1e-7][:1]

    return separate if lazy else None


def assert_solves(seed, settings, branch_on=(), threads=1):
    instance, routes, lazy, best = case(seed)
    fleet, hooks = Fleet(instance, bool(lazy)), Hooks(separator(lazy), tuple(branch_on))
    result = run(Context(fleet, Budget(work_limit=60), Steering(), settings, threads, hooks=hooks))
    assert result.status == ("optimal" if best < math.inf else "infeasible"), seed
    assert all(moment.bound <= best + 1e-4 for moment in result.history), seed
    if best < math.inf:
        assert result.cost == pytest.approx(best, abs=1e-4), seed
        assert oracle.cost_of(instance, routes, result, lazy) == pytest.approx(result.cost, abs=1e-6)
    return result


@pytest.mark.parametrize("name", WANTED)
def test_any_constraints_variables_and_visits(name, seen):  # noqa: F811
    first = list(WANTED).index(name)
    for seed in range(SEEDS) if name in ("branching", "capacity cuts", "all") else range(first % 3, SEEDS, 3):
        assert_solves(seed, SETTINGS[name][0], threads=1 + (name == "all" and seed % 2))
    assert WANTED[name] <= set(seen)


def test_the_cases_are_varied():
    cases = [case(seed) for seed in range(SEEDS)]
    assert 2 <= sum(own.best == math.inf for own in cases) <= SEEDS // 2
    bitten = [
        own.best > oracle.solved(replace(own.instance, constraints=()), own.routes)[0] + 1e-6 for own in cases
    ]
    assert sum(bitten) >= SEEDS // 3


@pytest.mark.parametrize("name", ["branching", "enumeration"])
def test_branches_on_single_routes_wherever_they_are_tried(name, monkeypatch, seen):  # noqa: F811
    monkeypatch.setattr(branching, "TIERS", ((variable_splits,), (route_splits,), *branching.TIERS))
    for seed in (4, 5, 6, 7, 12, 15, 24, 27):
        assert_solves(seed, SETTINGS[name][0])
    assert seen["RouteUse"]


def test_pins_settle_a_whole_point_whose_bound_stays_short(monkeypatch):
    """As if rounding lowered each bound, so that the best plan's node cannot close before it is pinned."""
    square = np.array([[0, 5, 5, 6], [5, 0, 1, 3], [5, 1, 0, 2], [6, 3, 2, 0]]) + np.triu(np.ones((4, 4))) / 7
    van = vrp.VehicleType(Problem.from_matrix(square, 0, 0, [Resource(node=[0, 1, 1, 1], limit=2)]), 3)
    spare = vrp.Variable(cost=0.3)
    instance = vrp.Instance([van], visits={1: 2}, constraints=[vrp.Total(route=1) <= spare])
    best, pins, bound = oracle.solved(instance, plain.routes(instance))[0], [], Duals.bound
    monkeypatch.setattr(Duals, "bound", lambda *given: bound(*given) - 0.01)
    monkeypatch.setattr(
        branching, "TIERS", (*branching.TIERS[:-1], (lambda node: pins.append(1) or pin_splits(node),))
    )
    result = run(Context(Fleet(instance), Budget(), Steering(), BRANCHING))
    assert (result.status, result.cost) == ("optimal", pytest.approx(best))
    assert pins


def test_own_branches_come_first_and_lose_nothing(caplog):
    caplog.set_level("INFO", "ppcg")
    for seed in range(0, SEEDS, 4):
        n = case(seed).instance.vehicle_types[0].problem.num_nodes
        steps = vrp.Total(arc=np.random.default_rng(seed).integers(-1, 3, (n, n)))
        assert_solves(seed, SETTINGS["enumeration"][0], [steps - 3, vrp.Total(route=1) / 2 * 2])
    assert "branches on branch_on[0]" in caplog.text


def test_no_plan_breaks_a_cut_on_switches(monkeypatch):
    found, separate = [], SwitchCuts.separate
    monkeypatch.setattr(SwitchCuts, "separate", lambda *given: found.extend(cuts := separate(*given)) or cuts)
    names = set()
    for seed in range(3, SEEDS + 20, 4):
        found.clear()
        assert_solves(seed, SETTINGS["capacity cuts"][0])
        instance, all_routes, *_ = case(seed)
        fleet, rows, rng = Fleet(instance), Rows(found), np.random.default_rng(seed)
        for _, driven, values in (oracle.solved(instance, all_routes, noise=rng) for _ in range(2) if found):
            routes = Routes.of(fleet, [fleet.route(number, list(arcs)) for number, arcs in driven or ()])
            totals = rows.count(routes, fleet).combine(np.ones(len(routes)))
            totals += rows.on_variables(fleet).dot(values.copy()) if driven else 0
            assert not driven or ((rows.lower - 1e-6 <= totals) & (totals <= rows.upper + 1e-6)).all()
        names |= {row.quantity.name for row in found}
    assert len(names) == 2


def test_the_root_bound_is_that_of_the_lp():
    for instance, routes, lazy, _ in map(case, range(SEEDS)):
        if not lazy:
            value, root = oracle.solved(instance, routes, is_whole=False)[0], vrp.solve_root(instance)
            # The solver rounds the bounds of whole variables, which only raises the LP.
            assert root.bound >= value - 1e-4
            assert root.bound <= value + 1e-4 or any(
                own.integer and own.upper % 1 for own in instance.variables
            )
            assert root.routes is None or oracle.cost_of(instance, routes, root) == pytest.approx(root.cost)


def test_evaluate_gives_the_best_plan_its_cost():
    for seed in range(SEEDS):
        instance, _, lazy, best = case(seed)
        if not lazy and best < math.inf:
            result = assert_solves(seed, Settings())
            assert vrp.evaluate(instance, result) == pytest.approx(best, abs=1e-4)
            assert vrp.evaluate(instance, result.routes) == pytest.approx(best, abs=1e-4)
            assert vrp.solve(instance, initial=result, time_limit=0).cost == pytest.approx(best, abs=1e-4)


def first_plan(instance):
    """Before there is any LP."""
    context = Context(Fleet(instance), Budget(), Steering(), Settings())
    Improver(context).work_until(0.03)
    return context.incumbent


def test_local_search_serves_the_optional_customers_that_a_constraint_needs():
    instance = example("service_level")["made_up"](150)
    everyone = first_plan(replace(instance, optional={}, constraints=()))
    assert first_plan(instance).cost < 0.85 * everyone.cost < math.inf


def test_local_search_gets_its_further_visits_inserted():
    instance = replace(example("own_cut")["made_up"](30), visits={1: 3, 2: (2, None), 3: (2, 3)})
    visits = Counter(node for _, path in first_plan(instance).routes for node in path.nodes[1:-1])
    assert visits == dict.fromkeys(range(1, 31), 1) | {1: 3, 2: 2, 3: 2}


def test_local_search_heeds_constraints_with_one_variable_each():
    found = optimal = 0
    for instance, _, lazy, best in map(case, range(SEEDS)):
        fleet = Fleet(instance)
        if (
            lazy
            or instance.visits
            or best == math.inf
            or any(len(own.form.factors) > 1 for own in fleet.links.constraints)
        ):
            continue
        search = LocalSearch(fleet, 0, lambda: False)
        search.run(0.03)
        if (plan := search.best()) is not None:
            assert fleet.cost([fleet.route(*own) for own in plan]) == pytest.approx(search.cost)
            found, optimal = found + 1, optimal + (search.cost < best + 1e-4)
    assert optimal >= 0.7 * found >= 4
