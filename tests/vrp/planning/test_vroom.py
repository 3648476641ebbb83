"""VROOM's JSON beside VROOM itself. PPCG_RULE_SEEDS=0:200 runs more seeds."""

import copy
import json
import pickle
import re

import numpy as np
import pytest

from ppcg import InputError, vrp
from ppcg.cli import main

from ...rules.mixes import seeds
from .peers import vroom_input

TASKS = ("job", "pickup", "delivery")


def saved(folder, document, name="day.json"):
    (folder / name).write_text(json.dumps(document))
    return folder / name


def by_vroom(folder, document, routes=None):
    """Its own plan, or what its plan mode says of these routes."""
    vroom, document = pytest.importorskip("vroom"), copy.deepcopy(document)
    last = max(map(int, re.findall(r"\d+", json.dumps(document))))
    steps = {own["vehicle"]: own["steps"] for own in routes or ()}
    for vehicle in (own for own in document["vehicles"] if own["id"] in steps):
        vehicle["steps"] = [
            {key: own[key] for key in ("type", "id") if key in own} for own in steps[vehicle["id"]]
        ]
        # Without a window, the plan mode would not start before the first task's opens.
        vehicle.setdefault("time_window", [max(last - 50_000, 0), last + 50_000])
    problem = vroom.Input.from_json(saved(folder, document, "asked.json"))
    solution = problem.solve(5, nb_threads=1) if routes is None else problem.check()
    solution._distances = True  # which its reader of JSON forgets
    solution.to_json(folder / "theirs.json")
    return json.loads((folder / "theirs.json").read_text())


def merit(output):
    return -output["summary"]["priority"], output["summary"]["unassigned"]


def cost_without_prices(instance, path):
    routes, types = vrp.read_solution(instance, path)
    served = {name.partition(" (")[0] for route in routes for name in route}
    return vrp.evaluate(instance, routes, types) - sum(
        v for name, v in instance.optional.items() if name not in served
    )


def assert_keeps_its_own_times(document, route):
    """By the manual, step by step."""
    (vehicle,) = (own for own in document["vehicles"] if own["id"] == route["vehicle"])
    known = {("job", own["id"]): own for own in document["jobs"]}
    known |= {(kind, own[kind]["id"]): own[kind] for own in document["shipments"] for kind in TASKS[1:]}
    known |= {("break", own["id"]): own for own in vehicle.get("breaks", ())}
    free, driven = route["steps"][0]["arrival"], 0
    assert route["waiting_time"] < 5000
    for step in route["steps"]:
        assert step["arrival"] - free == step["duration"] - driven >= 0 <= step["waiting_time"]
        start = step["arrival"] + step["waiting_time"]
        free, driven = start + step["setup"] + step["service"], step["duration"]
        for windows in (
            known.get((step["type"], step.get("id")), {}).get("time_windows"),
            [vehicle.get("time_window")],
        ):
            assert not (windows and windows[0]) or any(first <= start <= last for first, last in windows)
    assert sorted(own["id"] for own in route["steps"] if own["type"] == "break") == sorted(
        own["id"] for own in vehicle.get("breaks", ())
    )


@pytest.mark.parametrize("seed", seeds(40))
def test_both_judge_plans_alike_and_ours_is_never_worse(seed, tmp_path):
    document = vroom_input(seed)
    instance, theirs = vrp.read(saved(tmp_path, document)), by_vroom(tmp_path, document)
    their_cost = cost_without_prices(instance, tmp_path / "theirs.json")
    assert their_cost == pytest.approx(
        theirs["summary"]["cost"], rel=0.005, abs=3
    )  # it rounds what it reports
    result = vrp.solve(instance, threads=1)
    vrp.write_solution(instance, result, tmp_path / "ours.json")
    ours = json.loads((tmp_path / "ours.json").read_text())
    assert (ours["ppcg"]["status"], ours["ppcg"]["could_serve_more"]) == ("optimal", False)
    assert ours["ppcg"]["cost"] == pytest.approx(cost_without_prices(instance, tmp_path / "ours.json"))
    assert (merit(ours), ours["ppcg"]["cost"]) <= (merit(theirs), their_cost + 1e-3)
    if not ours["routes"]:
        return
    checked = by_vroom(tmp_path, document, ours["routes"])
    assert checked["summary"]["violations"] == []
    assert ours["summary"].keys() == checked["summary"].keys() - {"computing_times"}
    for own, other in zip(
        sorted(ours["routes"], key=lambda own: own["vehicle"]), checked["routes"], strict=True
    ):
        assert_keeps_its_own_times(document, own)
        for key in other.keys() - {"steps", "waiting_time"}:
            assert own[key] == (
                pytest.approx(other[key], rel=0.005, abs=6) if key in ("cost", "duration") else other[key]
            ), key
        for key in "load", "setup", "service", "location_index", "description":
            assert [step.get(key) for step in own["steps"] if step["type"] in TASKS] == [
                step.get(key) for step in other["steps"] if step["type"] in TASKS
            ]


@pytest.mark.parametrize("seed", seeds(25))
def test_a_random_route_is_feasible_for_both_or_for_neither(seed, tmp_path):
    document, rng = vroom_input(seed), np.random.default_rng(seed)
    for vehicle in document["vehicles"]:
        vehicle.pop("breaks", None)  # the plan mode does not choose their places
    instance = vrp.read(saved(tmp_path, document))
    tasks = [{"type": "job", "id": own["id"]} for own in document["jobs"]]
    tasks += [{"type": kind, "id": own[kind]["id"]} for own in document["shipments"] for kind in TASKS[1:]]
    for _ in range(4):
        routes = [
            {"vehicle": 10, "steps": [tasks[k] for k in rng.permutation(len(tasks))[: rng.integers(1, 5)]]}
        ]
        ours = vrp.violations(
            instance, *vrp.read_solution(instance, saved(tmp_path, {"routes": routes}, "plan.json"))
        )
        assert bool(ours) == bool(by_vroom(tmp_path, document, routes)["summary"]["violations"])


DAY = {
    "vehicles": [
        {"id": k, "start_index": 0, "end_index": 0, "capacity": [2], "max_tasks": 1} for k in (4, 5)
    ],
    "jobs": [{"id": k, "location_index": k, "delivery": [1], "priority": 9 * (k == 3)} for k in (1, 2, 3)],
    "matrices": {"car": {"durations": [[0, 1, 2, 50], [1, 0, 1, 50], [2, 1, 0, 50], [50, 50, 50, 0]]}},
}


def test_priority_comes_before_the_number_of_tasks_and_that_before_cost(tmp_path, capsys):
    day, plan = str(saved(tmp_path, DAY)), str(tmp_path / "plan.json")
    assert main(["vrp", day, "--exact", "--solution", plan]) == 0
    printed = capsys.readouterr().out
    assert "cost        102\n" in printed
    assert "all tasks but 1; no plan serves more" in printed
    output = json.loads((tmp_path / "plan.json").read_text())
    assert output["unassigned"] == [{"id": 2, "type": "job", "location_index": 2}]
    assert [route["vehicle"] for route in output["routes"]] == [4, 5]
    for flags in ["--check", plan], ["--exact", "--initial", plan, "--work-limit", "0"]:
        assert main(["vrp", day, *flags, "--json"]) == 0
        record = json.loads(capsys.readouterr().out)
        assert record["cost"] == 102
    assert record["summary"]["day"]["could_serve_more"] is None


def test_equal_vehicles_are_one_type_and_a_saved_instance_still_writes_vrooms_output(tmp_path):
    instance = vrp.read(saved(tmp_path, DAY))
    assert [own.vehicles for own in instance.vehicle_types] == [2]
    result, texts = vrp.solve(instance), set()
    vrp.write(instance, tmp_path / "own.json")
    for own in instance, vrp.read(tmp_path / "own.json"), pickle.loads(pickle.dumps(instance)):
        vrp.write_solution(own, result, tmp_path / "plan.json")
        texts.add((tmp_path / "plan.json").read_text())
    assert len(texts) == 1


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("jobs 1 servce", 5, r"jobs\[1\] has the unknown key 'servce'; is 'service' meant"),
        ("options", {"g": True}, "unknown key 'options'"),
        ("vehicles 0 steps", [{"type": "start"}], r"vehicles\[0\].steps is not supported"),
        ("vehicles 0 breaks", [{"id": 1, "max_load": [1]}], r"breaks\[0\].max_load is not supported"),
        (
            "vehicles 0 costs",
            {"per_km": 1},
            'no "distances" for its "per_km", and ppcg calls no routing server',
        ),
        ("vehicles 1 profile", "bike", "'bike', which has no \"durations\""),
        ("matrices", None, "calls no routing server"),
        ("jobs 0 location_index", 4, "is 4, but the matrices have 4 rows"),
        ("jobs 0 id", 2, "more than one job with the id 2"),
        ("jobs 0 delivery", [1, 1], "has 2 amounts"),
        ("jobs 0 service", 1.5, r"jobs\[0\].service must be a whole number"),
        ("jobs 0 time_windows", [[9, 5]], "ends before it starts"),
        ("matrices car durations 1 2", "3", r"durations\[1\]\[2\] must be a whole number"),
    ],
)
def test_what_is_wrong_or_unsupported_is_refused_by_name(path, value, words, tmp_path):
    document = place = copy.deepcopy(DAY)
    *way, last = (int(key) if key.isdigit() else key for key in path.split())
    for key in way:
        place = place[key]
    place[last] = value
    with pytest.raises(InputError, match=words):
        vrp.read(saved(tmp_path, document))
