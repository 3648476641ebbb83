"""The files and pickles that releases wrote open whole."""

import dataclasses
import json
import math
import pickle

import numpy as np
import pytest

import ppcg

from .record import DUALS, FOLDER, NG_SETS, PIECES, RESOURCES, TOUR

BEST_NODES, BEST_ARCS = ["depot", "Zoë", 7, ("dock", 2), "depot"], [20, 5, 10, 12]
BEST_COLUMN = ppcg.Column(BEST_NODES, BEST_ARCS, 17.75, -15.25)


@pytest.fixture
def load(release):
    return lambda name: pickle.loads((release / f"{name}.pickle").read_bytes())


def assert_has(thing, values):
    for name, value in values.items():
        found = getattr(thing, name)
        assert (found.tolist() if isinstance(found, np.ndarray) else found) == value, name


def assert_is_the_tour(problem):
    assert_has(problem, TOUR)
    for resource, given in zip(problem.resources, RESOURCES, strict=True):
        assert_has(resource, dict.fromkeys(["arc", "node", "limit", "minimum", "windows"]) | given)
    assert not problem.costs.flags.writeable


def test_every_public_class_of_the_first_release_has_a_sample():
    stored = {type(pickle.loads(path.read_bytes())) for path in FOLDER.glob("0.1.0/*.pickle")}
    surface = json.loads((FOLDER / "0.1.0" / "surface.json").read_text())
    classes = {name.rpartition(".")[2] for name, entry in surface["names"].items() if "bases" in entry}
    assert classes - {cls.__name__ for cls in stored} == {"Status"}  # its members are stored in a list


def test_a_sample_has_the_fields_that_were_added_since(release):
    for path in release.glob("*.pickle"):
        sample = pickle.loads(path.read_bytes())
        again = pickle.loads(pickle.dumps(sample))
        if dataclasses.is_dataclass(sample):
            for field in dataclasses.fields(sample):
                assert repr(getattr(sample, field.name)) == repr(getattr(again, field.name)), path.name
            assert repr(dataclasses.replace(sample)) == repr(sample), path.name


def test_problems(release, load):
    for tour in load("problem"), ppcg.read(release / "problem.json"):
        assert_is_the_tour(tour)
        result = ppcg.solve(tour.replace(node_costs=np.negative(DUALS)))
        assert (result.cost, result.path) == (-15.5, BEST_NODES)
    for bare in load("bare_problem"), ppcg.read(release / "bare_problem.json"):
        assert_has(bare, {"num_nodes": 2, "arcs": [[1, 0]], "costs": [1], "source": 0, "target": 1})
        assert_has(bare, {"resources": (), "node_costs": [0, 0], "node_labels": None, "coordinates": None})
        assert_has(bare, {"name": "", "comment": "", "metadata": {}})
    assert_has(load("resource"), RESOURCES[1] | {"limit": 90, "minimum": 3})


def test_a_file_is_written_again_as_it_was(release, tmp_path):
    """So that the release opens it too."""
    for name in "problem.json", "bare_problem.json":
        ppcg.write(ppcg.read(release / name), tmp_path / name)
        assert json.loads((tmp_path / name).read_text()) == json.loads((release / name).read_text())


def test_results(load):
    result = load("result")
    assert result.status is ppcg.Status.OPTIMAL
    assert_has(result, {"cost": -15.5, "bound": -15.5, "gap": 0, "path": BEST_NODES, "arcs": BEST_ARCS})
    assert result.usage == {"load": [0, 1, 2, 3, 3], "time": [0, 11, 13, 15, 22], "stops": [0, 1, 2, 3, 4]}
    assert (result.method, result.stats.root_bound, result.stats.nodes) == ("branch_and_cut", -15.5, 1)
    assert result.history[-1] == ppcg.Progress(result.seconds, -15.5, -15.5)
    assert "depot -> Zoë -> 7" in str(result)

    infeasible, error = load("outcomes")
    assert_has(
        infeasible, {"status": "infeasible", "cost": None, "bound": math.inf, "path": None, "usage": {}}
    )
    assert isinstance(error, ppcg.InputError)
    assert str(error).startswith("missing.vrp: cannot read it")

    assert_has(load("stats"), {"root_bound": -1.5, "nodes": 2, "columns": 3, "cuts": 4, "labels": 5})
    assert_has(load("progress"), {"seconds": 0.25, "cost": 10, "bound": 8, "gap": 0.2})


def test_statuses_and_errors(load):
    names = ["optimal", "infeasible", "time_limit", "memory_limit", "interrupted"]
    assert all(status is ppcg.Status(name) for status, name in zip(load("statuses")[:5], names, strict=True))
    assert (type(load("input_error")), str(load("input_error"))) == (ppcg.InputError, "source is 9")
    assert (type(load("solver_error")), str(load("solver_error"))) == (ppcg.SolverError, "no proof")


def test_settings_of_methods(load):
    problem = load("problem").replace(node_costs=np.negative(DUALS))
    assert load("branch_and_cut") == ppcg.BranchAndCut(capacity_cuts=False)
    assert load("partial_path") == ppcg.PartialPath(**PIECES)
    for method in "branch_and_cut", "partial_path":
        assert_has(ppcg.solve(problem, load(method)), {"status": "optimal", "cost": -15.5, "method": method})


def test_a_pricer_keeps_its_settings_and_what_it_had_learned(load):
    pricer = load("pricer")
    assert_is_the_tour(pricer.problem)
    state = pricer.__getstate__()
    assert state["learned"] == [[], [2, 3], [1, 3], [1, 2], [], []]
    assert state["settings"].items() >= {"ng_sets": None, "threads": 1, "memory_limit": 1e8}.items()
    assert pricer.price(DUALS, 1, effort="exact").paths == [BEST_COLUMN]


def test_a_pricer_keeps_its_ng_sets(load):
    pricer = load("ng_pricer")
    assert pricer.__getstate__()["settings"]["ng_sets"] == NG_SETS
    (route,) = pricer.price(DUALS, 1, effort="exact").paths
    assert (route.reduced_cost, route.visits) == (-33.25, {"depot": 1, "Zoë": 2, 7: 1, ("dock", 2): 2})


def test_what_a_pricer_takes_and_returns(load):
    assert load("column") == BEST_COLUMN
    assert load("pricing") == ppcg.Pricing("optimal", [BEST_COLUMN], -15.25)
    row = load("subset_row")
    assert row == ppcg.SubsetRow(["Zoë", 7, ("dock", 2)], -4.5, memory=[2.5])
    assert load("pricer").price(DUALS, 1, effort="exact", subset_rows=[row]).paths[0].reduced_cost == -10.75


def test_routing(load, tmp_path):
    root, last = load("root_result"), load("round")
    assert root.status is ppcg.Status.OPTIMAL
    assert (root.bound, root.cost, root.gap) == pytest.approx((367 / 12, 31.25, 8 / 375))
    assert [(route.arcs, route.cost) for route in root.routes] == [(BEST_ARCS, 17.75), ([3, 16], 13.5)]
    assert 0 < root.pricing_seconds < root.seconds
    assert (last.number, last.columns, last.fleet_dual) == (root.rounds, root.columns, 0)
    assert [last.objective, last.bound, last.duals.sum()] == pytest.approx([root.bound] * 3)
    ppcg.vrp.write_solution(load("problem"), root, tmp_path / "tour.sol")
    assert (tmp_path / "tour.sol").read_text() == "Route #1: 1 2 3\nRoute #2: 4\nCost 31.25\n"


def test_a_fleet_with_each_rule_and_its_plan():
    folder = FOLDER / "5f6efa6"
    instance, result, truck, custom = (
        pickle.loads((folder / f"{name}.pickle").read_bytes())
        for name in ("instance", "routing_result", "vehicle_type", "custom")
    )
    assert_has(truck, {"vehicles": (1, 2), "fixed_cost": 4, "name": "truck"})
    assert ppcg.solve(ppcg.Problem(2, [(0, 1)], [1], 0, 1, rules=[custom])).cost == 1.5
    for own in instance, ppcg.vrp.read(folder / "instance.json"):
        kinds = [[rule.kind for rule in each.problem.rules] for each in own.vehicle_types]
        assert kinds == [["Groups", "Repeatable", "Duration"], ["Pairs", "MixedLoad", "Lateness"]]
        assert (own.name, dict(own.optional), ppcg.vrp.solve(own).cost) == ("Fleet à Köln", {1: 2.5}, 26.5)
        assert ppcg.vrp.evaluate(own, *ppcg.vrp.read_solution(own, folder / "routing_result.sol")) == 26.5
    for own in result, ppcg.vrp.read_result(folder / "routing_result.json"):
        assert_has(own, {"status": "optimal", "cost": 26.5, "vehicle_types": [1], "unserved": [1]})
        assert "0 -> 3 -> 4 -> 0" in str(own)
        assert ppcg.vrp.evaluate(instance, own) == 26.5
