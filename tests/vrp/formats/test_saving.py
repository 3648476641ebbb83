"""Instances and results come back whole from JSON and from pickles, also from those of version 1."""

import dataclasses
import json
import math
import pickle
import random
from pathlib import Path

import numpy as np
import pytest

import ppcg
from ppcg import rules, vrp

from ...formats.test_untidy import ANY_FORMAT, mutated
from ...samples import changed, saved
from .samples import CORDEAU_WINDOWS, SAMPLES, content_of

STORED = Path(__file__).parent / "version_1"  # never written again
LABELS = ["depot", "Zoë", ("dock", 2), 7, 2.5, "inf"]


def two_types():
    distance = np.abs(np.subtract.outer(*[[0, 1, 2.5, 4, 6, 40]] * 2))
    time = ppcg.Resource("time", arc=distance, windows=[(0, math.inf), (3, 9), *[(0, 99)] * 4])
    van = ppcg.Problem.from_matrix(
        distance,
        0,
        0,
        [time],
        rules=[rules.Pairs([(2, 3)]), rules.Duration("time", 30, cost=0.5)],
        node_labels=LABELS,
        metadata={"vehicles": 1, "file_vehicles": "2"},
    )
    truck = van.replace(costs=2 * van.costs, rules=van.rules[:1], metadata={})
    types = [vrp.VehicleType(van, fixed_cost=1.5, name="van"), vrp.VehicleType(truck, (1, None))]
    return vrp.Instance(types, optional={"inf": 3.25}, name="Café")


def results():
    reports = (
        {"kind": "Pairs", "on_board": [[], [("dock", 2)], [], []]},
        {"kind": "Custom", "cost": 0.0, "state": [[-math.inf], [math.inf], [0.1], [2.0]]},
    )
    route = ppcg.Column(["depot", ("dock", 2), 7, "depot"], [1, 12, 15], 8.0, 0.0, reports)
    history = [ppcg.Progress(0.25, None, -math.inf), ppcg.Progress(0.5, 12.75, 0.1 + 0.2)]
    stats, status = ppcg.Stats(0.25, 2, 3, 4, 5), ppcg.Status
    return {
        "stopped": vrp.RoutingResult(
            status.TIME_LIMIT, 12.75, 0.3, [route], [1], ["inf", 2.5], 0.5, stats, history
        ),
        "infeasible": vrp.RoutingResult(
            status.INFEASIBLE, None, math.inf, None, None, None, 0.5, ppcg.Stats(), [], "too small a fleet"
        ),
        "root": vrp.RootResult(status.OPTIMAL, 7.5, 8.0, [route], 3, 40, 0.125, 0.5, None, [0], []),
    }


def whole(result):
    """== alone would pass over the rules' reports, and would take 1 for 1.0."""
    return type(result), repr(dataclasses.asdict(result))


def strict_json(path):
    return json.loads(path.read_text(), parse_constant=pytest.fail)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.json"


def test_instances_come_back(read, path):
    for instance in two_types(), *map(read, SAMPLES.values()):
        vrp.write(instance, path)
        assert strict_json(path)["version"] == 1
        assert content_of(vrp.read(path)) == content_of(instance)
        assert content_of(pickle.loads(pickle.dumps(instance))) == content_of(instance)


def test_a_free_fleet_stays_free_beside_a_number_in_the_metadata(path):
    kind = vrp.VehicleType(two_types().vehicle_types[0].problem, math.inf)
    vrp.write(vrp.Instance([kind]), path)
    assert vrp.read(path).vehicle_types[0].most is pickle.loads(pickle.dumps(kind)).most is None


def test_a_problem_is_saved_as_one_type(path):
    problem = two_types().vehicle_types[0].problem
    vrp.write(problem, path)
    assert content_of(vrp.read(path)) == content_of(vrp.Instance([vrp.VehicleType(problem)]))


def test_equal_lists_are_stored_once(read, path):
    vrp.write(read(CORDEAU_WINDOWS), path)
    assert path.read_text().count("[0, 1, 3.5]") == 1


def test_results_come_back(path):
    solved = vrp.solve(two_types(), threads=1), vrp.solve_root(two_types())
    assert solved[0].unserved == ["inf"]
    for result in *results().values(), *solved:
        vrp.write_result(result, path)
        assert strict_json(path)["version"] == 2
        assert whole(vrp.read_result(path)) == whole(result)
        assert whole(pickle.loads(pickle.dumps(result))) == whole(result)


def test_version_1_opens():
    pickled = pickle.loads((STORED / "all.pickle").read_bytes())
    for instance in vrp.read(STORED / "instance.json"), pickled["instance"]:
        assert content_of(instance) == content_of(two_types())
    for name, result in results().items():
        assert whole(vrp.read_result(STORED / f"{name}.json")) == whole(pickled[name]) == whole(result)


@pytest.mark.parametrize("change", ANY_FORMAT)
def test_files_that_an_editor_saved_again(tmp_path, change):
    def resaved(name):
        text = json.dumps(strict_json(STORED / name), indent=1) + "\n"
        return saved(tmp_path, ANY_FORMAT[change](text))

    assert content_of(vrp.read(resaved("instance.json"))) == content_of(two_types())
    assert whole(vrp.read_result(resaved("stopped.json"))) == whole(results()["stopped"])


def test_what_json_cannot_hold_is_refused_and_the_file_is_kept(path):
    path.write_text("earlier")
    van = two_types().vehicle_types[0].problem
    custom = van.replace(rules=[rules.Custom([0], lambda state, arc, tail, head, data: 0.0)])
    odd = dataclasses.replace(results()["stopped"], unserved=[frozenset()])
    for write, thing, message in [
        (vrp.write, vrp.Instance(map(vrp.VehicleType, [van, custom])), r"types\[1\]: rules\[0\] is a Custom"),
        (vrp.write, van.replace(node_labels=[*LABELS[:5], b"x"]), "node label b'x' cannot be saved"),
        (vrp.write, "text", "needs a ppcg.Problem"),
        (vrp.write_result, odd, r"node label frozenset\(\) cannot be saved"),
        (vrp.write_result, two_types(), "result must be a vrp.RoutingResult"),
    ]:
        with pytest.raises(ppcg.InputError, match=message):
            write(thing, path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["earlier"]


def test_each_reader_points_to_the_right_one():
    for reader, name, message in [
        (ppcg.read, "instance", r"ppcg\.vrp\.read,"),
        (ppcg.read, "root", r"ppcg\.vrp\.read_result"),
        (vrp.read, "root", r"ppcg\.vrp\.read_result"),
        (vrp.read_result, "instance", "this is no result"),
    ]:
        with pytest.raises(ppcg.InputError, match=message):
            reader(STORED / f"{name}.json")
    with pytest.raises(ppcg.InputError, match="native JSON states its costs"):
        vrp.read(STORED / "instance.json", rounding="floor")


READERS = {"instance": vrp.read, "stopped": vrp.read_result}
FAULTS = [
    *(
        (name, '"version": 1,', '"version": 3, "new": 0,', "version is '3'.*needs a newer ppcg")
        for name in READERS
    ),
    *((name, '"version": 1,', "", '"version" is missing') for name in READERS),
    *((name, "\n}", "", "the file is cut short") for name in READERS),
    ("stopped", '"version": 1,', '"version": 2, "type_names": [],', "one name for each"),
    ("instance", '"optional"', '"optionals"', "unknown key 'optionals'"),
    (
        "instance",
        '"fixed_cost"',
        '"fixed"',
        r"vehicle_types\[0\]: a vehicle type has the unknown key 'fixed'",
    ),
    ("instance", '{"shared": 0}', '{"shared": 99}', "there is no shared list 99"),
    ("instance", '["inf", 3.25]', '["inf", 3.25], ["inf", 1]', "optional has node 'inf' twice"),
    ("instance", '["inf", 3.25]', "[{}, 3.25]", r"optional\[0\] holds an object"),
    ("stopped", "RoutingResult", "Result", '"kind" must be'),
    ("stopped", "time_limit", "fine", "status must be one of optimal"),
    ("stopped", '"cost": 8.0', '"cost": "8"', r"routes\[0\].cost must be a number"),
    ("stopped", '"cost": 12.75', '"cost": NaN', "cost must be a number"),
    ("stopped", '"cost": 12.75', '"cost": null', '"cost" and "routes" go together'),
    ("stopped", '"bound": 0.3,', "", '"bound" is missing'),
    ("stopped", '"vehicle_types": [1]', '"vehicle_types": []', "one number for each"),
]


@pytest.mark.parametrize(("name", "old", "new", "message"), FAULTS, ids=[fault[3] for fault in FAULTS])
def test_fault_is_named(tmp_path, name, old, new, message):
    with pytest.raises(ppcg.InputError, match=f"case.txt[,:] .*{message}"):
        READERS[name](saved(tmp_path, changed((STORED / f"{name}.json").read_text(), old, new)))


@pytest.mark.parametrize("name", READERS)
def test_mutated_files_open_or_give_our_error(tmp_path, name):
    text, refused = (STORED / f"{name}.json").read_text(), 0
    for seed in range(200):
        try:
            READERS[name](saved(tmp_path, mutated(text, random.Random(seed))))
        except ppcg.InputError:
            refused += 1
    assert 0 < refused < 200
