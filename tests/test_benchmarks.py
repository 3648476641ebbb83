"""The benchmarks load, choose the right cases, and notice wrong answers. Nothing here is timed."""

import argparse
import math
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

import ppcg
from benchmarks import peers
from benchmarks.__main__ import main, summaries
from benchmarks.families import Row
from benchmarks.support import sets
from benchmarks.support.cases import Case

from .samples import ROOT

SMALL = ROOT / "tests" / "data" / "small"


def run(capsys, *arguments):
    code = main(list(map(str, arguments)))
    return code, "".join(capsys.readouterr())


def chosen_names(*arguments):
    parser = argparse.ArgumentParser()
    sets.add_arguments(parser)
    return [path.stem for path in sets.chosen_files(parser.parse_args(list(map(str, arguments))))]


def test_the_list_names_each_benchmark(capsys):
    code, text = run(capsys)
    assert code == 0
    assert {"solve", "compare", "paper_study"} <= set(summaries())
    assert all(summary and f"{name} " in text and summary in text for name, summary in summaries().items())


@pytest.mark.parametrize("name", summaries())
def test_each_benchmark_shows_its_help(name, capsys):
    with pytest.raises(SystemExit) as stop:
        main([name, "--help"])
    assert stop.value.code == 0
    assert summaries()[name] in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["slove"], "unknown benchmark 'slove'"),
        (["solve", "nowhere"], "nowhere is not a path"),
        (["solve", SMALL, "--cases", "ties", "knots"], "is named knots"),
        (["solve", SMALL, "--every", 2, "--offset", 2], "--offset"),
        (["roots", "families"], "takes files"),
        (["compare", SMALL, "--against", SMALL], "not a checkout"),
    ],
)
def test_a_bad_argument_is_named(arguments, cause, capsys):
    code, text = run(capsys, *arguments)
    assert code == 2
    assert cause in text


def test_a_set_goes_by_name_or_path(capsys):
    for where in [SMALL], ["small", "--data", SMALL.parent]:
        code, text = run(capsys, "solve", *where)
        assert code == 0
        assert "| auto | 30 of 30 |" in text


@pytest.mark.parametrize("answer", ["8", "10", "infeasible"])
@pytest.mark.parametrize("benchmark", ["solve", "families"])
def test_a_wrong_answer_fails_the_run(benchmark, answer, tmp_path, capsys):
    shutil.copy(SMALL / "all-costs-positive.json", tmp_path)
    (tmp_path / "optimal.csv").write_text(f"instance,optimal\nall-costs-positive,{answer}\n")
    code, text = run(capsys, benchmark, tmp_path)
    assert code == 1
    assert "Wrong answers: 1" in text


def test_solvers_are_checked_against_each_other():
    case, found = Case("unknown", None), SimpleNamespace(cost=5, bound=2)
    assert case.faults({"a": found, "b": SimpleNamespace(cost=7, bound=5)}) == []
    assert len(case.faults({"a": found, "b": SimpleNamespace(cost=7, bound=7)})) == 1
    assert len(case.faults({"a": found, "b": SimpleNamespace(cost=None, bound=math.inf)})) == 1


def test_the_quarters_of_oplib_cover_it_and_each_has_all_sizes_and_generations(tmp_path):
    sizes = [48, 51, 100, 195, 400]
    names = [f"{town}{n}-gen{g}-50" for town, n in zip("edcba", sizes, strict=True) for g in range(1, 5)]
    for name in names:
        (tmp_path / f"{name}.oplib").touch()
    quarters = [chosen_names(tmp_path, "--every", 4, "--offset", offset) for offset in range(4)]
    assert sorted(name for quarter in quarters for name in quarter) == sorted(names)
    for quarter in quarters:
        assert [len({name.split("-")[part] for name in quarter}) for part in (0, 1)] == [5, 4]
    assert chosen_names(tmp_path, "--cases", "d51-gen2", "a*-gen4") == ["d51-gen2-50", "a400-gen4-50"]


def test_a_score_is_minus_the_cost(tmp_path, capsys):
    ppcg.write(ppcg.Problem(2, [(0, 1), (1, 0)], [0, 0], 0, 0, node_costs=[0, -7]), tmp_path / "two.json")
    (tmp_path / "best.csv").write_text("instance,value,proven\ntwo,7,yes\n")
    code, text = run(capsys, "oplib", tmp_path)
    assert code == 0
    assert "| two | -7 | -7 | -7 | 0.00% | optimal |" in text


def test_the_targets_of_the_families():
    def result(status, seconds, first_path=None):
        history = [ppcg.Progress(0, None, 0)] + ([ppcg.Progress(first_path, 1, 0)] if first_path else [])
        return SimpleNamespace(status=status, seconds=seconds, history=history)

    auto = result("optimal", 4, first_path=1)
    assert Row("", auto, {"labeling": result("optimal", 1.7)}).is_outrun
    assert not Row("", auto, {"labeling": result("optimal", 1.8)}).is_outrun
    assert not Row("", auto, {"labeling": result("time_limit", 1)}).is_outrun
    assert not Row("", result("time_limit", 30), {"labeling": result("time_limit", 15)}).is_decided
    assert Row("", result("time_limit", 30), {"labeling": result("optimal", 14)}).is_decided
    runs = auto, result("infeasible", 4), result("optimal", 4, first_path=3), result("time_limit", 30)
    assert [Row("", auto, {}).has_late_path for auto in runs] == [False, False, True, True]


def test_a_checkout_does_the_same_search_as_itself(capsys):
    checkout = Path(ppcg.__file__).parents[1]
    code, text = run(capsys, "compare", SMALL, "--every", 10, "--against", checkout, "--threads", 1)
    assert code == 0
    assert "| small | auto | 3 | 3 | 3 |" in text
    assert "| 3 of 3 |" in text


def test_a_peer_has_its_fastest_right_setting(monkeypatch):
    outcomes = {
        "buckets": (4, "right"),
        "parallel": (1, "wrong"),
        "ng": (2, "right"),
        "default": (3, "right"),
    }
    limits = []

    def isolated(task, limit):
        limits.append(limit)
        seconds, answer = task(None)
        return (seconds, answer) if seconds <= limit else (limit, None)

    def best_attempt():
        return peer.best_attempt(
            lambda load, _: load(None), lambda answer: None if answer == "right" else answer, 20
        )

    def solver(problem, setting):
        return outcomes[setting]

    solver.SETTINGS = tuple(outcomes)
    monkeypatch.setattr(peers, "isolated", isolated)
    monkeypatch.setitem(peers.PEERS, "stand-in", solver)
    peer = peers.Peer("stand-in")
    assert best_attempt() == best_attempt() == peers.Attempt("ng", 2)
    assert limits == [20, 4, 4, 2, 20, 2, 2, 2]


@pytest.mark.parametrize(("value", "code"), [(597.2, 0), (590, 1)])
def test_routing_is_checked_against_the_known_value(value, code, tmp_path, capsys):
    folder = tmp_path / "routing" / "vrptw"
    folder.mkdir(parents=True)
    shutil.copy(ROOT / "examples" / "routing.txt", folder / "R101.txt")
    (folder / "best.csv").write_text(f"instance,value,proven\nR101,{value},yes\n")
    found, text = run(capsys, "routing", "solomon", "--data", tmp_path)
    assert (found, "1 of 1 proven" in text) == (code, True)
