"""The flags that steer `ppcg vrp --exact`, its log, and the user's names in its reports."""

import csv
import io
import logging
import sys
from dataclasses import replace

import numpy as np
import pytest

from ppcg import Problem, Resource, Stats, Status, vrp
from ppcg.cli import main
from ppcg.vrp.arguments import Steering, checked_steering

from .test_solve import strict_json


def town():
    """Its root leaves a gap."""
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (46, 2))
    distance = np.hypot(*(points[:, None] - points).T).round()
    return Problem.from_matrix(distance, 0, 0, [Resource(node=[0, *rng.integers(1, 30, 45)], limit=100)])


def shops():
    """Only the reefer can serve the fish shop, and the kiosk is not worth a visit."""
    names, where = ["Depot", "=Bakery", "Fish shop", "Kiosk"], [(0, 0), (1, 0), (0, 1), (1, 1)]
    dry, load = np.tile([1, 1, np.inf, 1], (4, 1)), [Resource(node=[0, 1, 1, 1], limit=1)]
    van, reefer = (
        Problem.from_matrix(cost, 0, 0, load, node_labels=names, coordinates=where)
        for cost in (dry, 2 * np.ones((4, 4)))
    )
    types = [vrp.VehicleType(van, 5, name="van"), vrp.VehicleType(reefer, 1, name="reefer\x1b")]
    return vrp.Instance(types, {"Kiosk": 1})


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    vrp.write(shops(), "shops.json")
    vrp.write(town(), "town.json")
    return lambda arguments: (main(["vrp", *arguments.split()]), *capsys.readouterr())


def test_reports_have_the_names_of_stops_and_types(run, tmp_path):
    code, out, _ = run("shops.json --exact --json --output a.csv --result a.json")
    record = strict_json(out)
    keys = ("routes", "vehicle_types", "labels", "type_names")
    assert sorted(zip(*map(record.get, keys), strict=True)) == [
        ([1], 0, ["=Bakery"], "van"),
        ([2], 1, ["Fish shop"], "reefer\x1b"),
    ]
    assert (code, record["unserved"], record["unserved_labels"]) == (0, [3], ["Kiosk"])
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert row["labels"] in ("'=Bakery | Fish shop", "Fish shop | =Bakery")
    assert (sorted(row["type_names"].split(", ")), row["unserved_labels"]) == (
        ["reefer\\x1b", "van"],
        "Kiosk",
    )
    for mode in ("--exact", "", "--check a.json"):
        out = run(f"shops.json {mode}")[1]
        assert "type 1 (reefer\\x1b): Fish shop\n" in out
        assert out.endswith("unserved    Kiosk\n")
    assert strict_json(run("shops.json --check a.json --json")[1])["labels"] == record["labels"]
    assert "type 0 (van): Depot -> =Bakery -> Depot" in str(vrp.read_result("a.json"))


def test_a_fault_names_the_type():
    with pytest.raises(ValueError, match=r"with vehicle type 'van', at stop 1, node 'Fish shop'"):
        vrp.evaluate(shops(), [["=Bakery"], ["Fish shop"]], [1, 0])


@pytest.mark.parametrize("status", ["gap_limit", "cutoff", "node_limit", "work_limit"])
def test_a_new_status_is_an_answer_and_only_given_flags_are_passed(run, monkeypatch, status):
    result = replace(vrp.solve(shops()), status=Status(status), stats=Stats(work=1.5))
    if status == "cutoff":
        result = replace(result, cost=None, routes=None, vehicle_types=None, unserved=None, type_names=None)
        assert "no routes within the cutoff" in str(result)
    calls = []
    monkeypatch.setattr(vrp, "solve", lambda _, **given: calls.append(given) or result)
    code, out, _ = run("shops.json --exact --seed 0 --gap 0.1 --cutoff -5 --node-limit 2 --work-limit 3")
    assert (code, f"status      {status}\n" in out, "1.50 units" in out) == (0, True, True)
    assert [calls[0][key] for key in ("seed", "gap", "cutoff", "node_limit", "work_limit")] == [
        0,
        0.1,
        -5,
        2,
        3,
    ]
    assert strict_json(run("shops.json --exact --json")[1])["work"] == 1.5
    assert calls[1].keys() == {"time_limit", "threads", "memory_limit", "callback"}


@pytest.mark.parametrize(
    ("arguments", "statuses"),
    [
        ("town.json --gap 0.9", ["gap_limit"]),
        ("town.json --work-limit 0", ["work_limit"]),
        ("town.json --node-limit 1 --gap 0.5", ["gap_limit", "node_limit"]),
        ("shops.json --node-limit 1", ["optimal"]),
        ("shops.json --cutoff 6", ["cutoff"]),
        ("shops.json --cutoff 7 --seed 5", ["optimal"]),
    ],
)
def test_each_flag_steers_the_search(run, arguments, statuses):
    code, out, err = run(f"{arguments} --exact --json --threads 1")
    assert (code, err) == (0, "")
    assert strict_json(out)["status"] in statuses


def test_many_problems_are_steered():
    assert [result.status for result in vrp.solve_many([shops()], cutoff=6, seed=1)] == ["cutoff"]


@pytest.mark.parametrize("mode", ["--exact", ""])
def test_the_log_of_a_search_goes_to_standard_error(run, mode):
    code, out, err = run(f"shops.json {mode} --log --json")
    assert (code, strict_json(out)["cost"]) == (0, 7)
    assert err
    assert not run(f"shops.json {mode}")[2]


def test_the_log_keeps_its_lines_whole_above_the_live_line(run, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    solve = vrp.solve

    def logged(*arguments, **settings):
        logging.getLogger("ppcg").info("round %d of [red]\x1b[2J", 1)
        return solve(*arguments, **settings)

    monkeypatch.setattr(vrp, "solve", logged)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    assert strict_json(run("shops.json --exact --log --json")[1])["cost"] == 7
    assert "\x1b[2Kround 1 of [red]\\x1b[2J\n" in terminal.getvalue()
    assert not logging.getLogger("ppcg").handlers


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--seed 0", "--seed needs --exact"),
        ("--check a.sol --gap 0", "--gap does not go with --check"),
        ("--exact --seed -1", "seed must be at least 0"),
        ("--exact --gap nan", "gap must be a number"),
        ("--exact --cutoff=-inf", "no plan can meet"),
        ("--exact --node-limit 0", "node_limit must be at least 1"),
        ("--exact --work-limit -1", "work_limit must be at least 0"),
    ],
)
def test_a_bad_flag_is_one_error(run, arguments, message):
    code, out, err = run(f"shops.json {arguments}")
    assert (code, out, err.count("\n"), message in err) == (2, "", 1, True)


def test_infinity_is_no_limit():
    assert checked_steering(10**400, None, np.inf, np.inf, np.inf) == Steering(seed=10**400)
    assert checked_steering(node_limit=10**400) == Steering()
