"""`ppcg vrp` on fleets, on many files and on solutions."""

import csv
import signal

import pytest

import ppcg
from ppcg import vrp
from ppcg.cli import main

from ..samples import saved
from ..vrp.samples import CORDEAU, FLEET
from .test_solve import strict_json

# One route of all three customers costs 62, and three routes cost 6.
STAR = ppcg.Problem.from_matrix([[0, 1, 1, 1], [1, 0, 30, 30], [1, 30, 0, 30], [1, 30, 30, 0]], 0, 0)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs `ppcg vrp` beside the samples, and gives the exit code, the output and the errors."""
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, CORDEAU, "depots")
    saved(tmp_path, FLEET, "fleet")
    ppcg.write(STAR, "star.json")
    return lambda arguments: (main(["vrp", *arguments.split()]), *capsys.readouterr())


@pytest.mark.parametrize("mode", ["--exact --plot a.svg", "", "--ng 2 --threads 1 --memory-limit 100M"])
def test_a_fleet_is_solved_saved_and_checked(run, mode):
    code, out, err = run(f"fleet {mode} --json --solution a.sol --result a.json")
    record = strict_json(out)
    assert (code, err, record["method"]) == (0, "", "exact" if "--exact" in mode else "root")
    assert [record[key] for key in ("cost", "vehicles", "vehicle_types", "unserved")] == [52, 1, [1], [3]]
    assert vrp.read_result("a.json").cost == 52
    assert run("fleet --check a.json") == run("fleet --check a.sol")
    code, out, _ = run("fleet --check a.sol --json")
    checked = strict_json(out)
    assert (code, checked["status"], checked["stated_cost"]) == (0, "feasible", 52)
    assert all(checked[key] == record[key] for key in ("cost", "routes", "vehicle_types", "unserved"))


def test_text_shows_types_and_unserved_customers(run, tmp_path):
    saved(tmp_path, "Route #3: 2\nRoute #2: 1\nCost 72000\n", "a.sol")
    expected = ["route 1     type 0: 2", "route 2     type 1: 1", "unserved    3"]
    lines = run("fleet --check a.sol")[1].splitlines()
    assert lines[2:] == ["status      feasible", "cost        72", "file says   72000", *expected]
    assert run("fleet --exact --initial a.sol --time-limit 0")[1].splitlines()[-3:] == expected


def test_a_broken_solution_gets_its_fault_and_exit_code_2(run, tmp_path):
    saved(tmp_path, "Route #1:\n\nRoute #3: 1 2\n", "a.sol")
    fault = (
        "a.sol: route 3 (line 3): with vehicle type 0, at stop 2, node 2 (node 3 of the file), "
        "resource 'load' is 8, which passes the limit of 4"
    )
    assert run("fleet --exact --initial a.sol") == (2, "", f"ppcg: {fault}\n")
    code, out, errors = run("fleet --check a.sol")
    assert (code, errors) == (2, f"ppcg: {fault}\n")
    assert out.endswith("stop 2, node 2 (node 3 of the file): 'load' is 8, 4 above the limit of 4\n")
    code, out, _ = run("fleet --check a.sol --json")
    assert (code, *map(strict_json(out).get, ("status", "cost", "error"))) == (2, "broken", None, fault)


@pytest.mark.parametrize(
    ("options", "cost"),
    [("", 6), ("--fixed-cost 1000", 1062), ("--vehicles 2", 34), ("--min-vehicles 2 --fixed-cost 100", 234)],
)
def test_options_change_the_fleet(run, options, cost):
    assert strict_json(run(f"star.json --exact --json {options}")[1])["cost"] == cost


def test_saved_rounds_carry_the_fixed_cost(run):
    rounds = strict_json(run("star.json --fixed-cost 5 --save-rounds rounds --json")[1])["rounds"]
    assert ppcg.solve(ppcg.read(f"rounds/star-{rounds}.json")).cost == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("mode", "status"), [("--exact", "optimal"), ("", "converged")])
def test_one_bad_file_does_not_lose_the_others(run, tmp_path, mode, status):
    code, out, err = run(f"depots =missing fleet {mode} --output table.csv")
    assert (code, err.count("\n")) == (2, 1)
    assert [line.split()[1:3] for line in out.splitlines()[1:]] == [
        [status, "100"],
        ["error", "-"],
        [status, "52"],
    ]
    depots, missing, fleet = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
    assert sorted(sorted(route.split()) for route in depots["routes"].split("|")) == [["0", "1"], ["2", "3"]]
    assert (missing["file"], fleet["vehicle_types"], fleet["unserved"]) == ("'=missing", "1", "3")
    assert len({tuple(strict_json(line)) for line in run(f"depots x {mode} --json")[1].splitlines()}) == 1


@pytest.mark.parametrize(("mode", "name"), [("--exact", "solve"), ("", "solve_root")])
def test_ctrl_c_keeps_what_is_done(run, monkeypatch, mode, name):
    solver = getattr(vrp, name)

    def press_ctrl_c_and_solve(instance, **settings):
        if instance.name == "fleet":
            signal.raise_signal(signal.SIGINT)
        return solver(instance, **settings)

    monkeypatch.setattr(vrp, name, press_ctrl_c_and_solve)
    code, out, _ = run(f"depots fleet depots {mode} --json")
    done, _, skipped = map(strict_json, out.splitlines())
    assert (code, done["cost"], skipped["status"], skipped["cost"]) == (130, 100, "interrupted", None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fleet depots --solution a.sol", "--solution is for one file, not 2"),
        ("fleet depots --check a.sol", "--check is for one file, not 2"),
        ("fleet --check a.sol --exact", "--exact does not go with --check"),
        ("fleet --check a.sol", "a.sol: cannot read it"),
        ("fleet --initial a.sol", "--initial needs --exact"),
        ("fleet --exact --ng 0", "--ng is for the root bound"),
        ("fleet --vehicles 2", "fleet: --vehicles is for a fleet of one type, and this file has 2"),
        ("fleet --save-rounds rounds", "--save-rounds is for a fleet of one type"),
        ("fleet --result fleet", "fleet is an input"),
        ("fleet --result a --solution ./a", "is named for two outputs"),
        ("star.json --plot a.png", "--plot needs coordinates"),
        ("star.json star.json --vehicles 0", "at least 1"),
        ("star.json star.json --fixed-cost nan", "--fixed-cost"),
        ("star.json star.json --threads 0", "threads"),
        ("star.json star.json --ng -1", "--ng"),
    ],
)
def test_a_bad_option_is_one_error_before_any_work(run, arguments, message):
    code, out, err = run(arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
