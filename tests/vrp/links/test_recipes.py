"""The recipes in examples/, each against a plain statement of its problem."""

import itertools
import runpy

import numpy as np
import pytest

from ppcg import vrp

from ...samples import ROOT
from .. import oracle as plain
from ..test_models import example
from . import oracle

LINKED = ["location_routing", "service_level", "balanced_routes"]
OTHERS = ["shifts", "own_cut", "bin_packing", "assignment", "parallel_machines", "arc_routing"]


@pytest.mark.parametrize("name", LINKED + OTHERS)
def test_it_runs_as_a_script(name, capsys):
    runpy.run_path(ROOT / "examples" / f"{name}.py", run_name="__main__")
    assert capsys.readouterr().out.split()[:2] == ["status", "optimal"]


@pytest.mark.parametrize("name", [*LINKED, "shifts"])
def test_linked_ones_against_a_mip(name):
    instance = example(name)["made_up"](*{"shifts": [], "location_routing": [4]}.get(name, [5]))
    assert vrp.solve(instance).cost == pytest.approx(oracle.solved(instance, plain.routes(instance))[0])


def test_rivals_are_kept_apart():
    recipe = example("own_cut")
    instance, rivals = recipe["made_up"](7), set(recipe["RIVALS"])
    routes = plain.routes(instance)
    best = plain.optimum(instance, {route: own for route, own in routes.items() if not rivals <= own[0]})
    assert vrp.solve(instance, separate=recipe["keep_apart"]).cost == best > plain.optimum(instance, routes)


def test_bins_and_agents():
    assert vrp.solve(example("bin_packing")["model"](np.array([4.0, 3, 3, 3, 3, 4]), 10)).cost == 2
    rng = np.random.default_rng(0)
    costs, sizes = 1.0 * rng.integers(1, 20, (2, 3, 6))
    choices = (np.eye(3)[:, agents] for agents in itertools.product(range(3), repeat=6))
    best = min((costs * own).sum() for own in choices if ((sizes * own).sum(axis=1) <= 25).all())
    assert vrp.solve(example("assignment")["model"](costs, sizes, np.full(3, 25))).cost == best


def test_machines():
    lengths, due, weights = 1.0 * np.random.default_rng(1).integers(1, 9, (3, 5))

    def late(jobs):
        return weights[jobs] @ (lengths[jobs].cumsum() - due[jobs]).clip(min=0)

    orders = map(np.array, itertools.permutations(range(5)))
    best = min(late(order[:cut]) + late(order[cut:]) for order in orders for cut in range(3))
    assert vrp.solve(example("parallel_machines")["model"](lengths, due, weights, 2)).cost == best


def test_streets():
    """A triangle with a dead end, which is driven there and back. A second tour repeats the way to it."""
    streets = np.array([(0, 1, 2, 1), (1, 2, 3, 1), (2, 0, 4, 0), (1, 3, 5, 2)])
    assert [vrp.solve(example("arc_routing")["model"](streets, room)).cost for room in (4, 2)] == [19, 23]
