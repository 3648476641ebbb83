"""The command line."""

import csv
import json
import os
import runpy
import signal
import subprocess
import sys
from importlib import import_module

import pytest

import ppcg
from ppcg.cli import main

from ..samples import EXAMPLE, NATIVE, ROOT, SOLOMON, VRPLIB, changed, endless_problem, saved


@pytest.fixture
def solve(capsys, tmp_path, monkeypatch):
    """Runs `ppcg solve` beside case.txt, and gives the exit code, the output and the errors."""
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, VRPLIB)
    return lambda *arguments: (main(["solve", *map(str, arguments)]), *capsys.readouterr())


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_text(solve):
    code, out, err = solve("case.txt")
    assert (code, err) == (0, "")
    assert out.startswith("Café: 4 nodes, 12 arcs; rounding nearest")
    assert "cost    -8.625" in out
    assert out.splitlines()[-5].split() == ["node", "load", "time"]


def test_json_paths_are_node_numbers(solve, tmp_path):
    path = saved(tmp_path, changed(NATIVE, '"source"', '"node_labels": ["a", "b", "c"], "source"'))
    code, out, _ = solve(path, "--json", "--time-limit", 60, "--threads", 1, "--memory-limit", "1G")
    record = strict_json(out)
    assert (code, record["status"], record["cost"], record["bound"]) == (0, "optimal", -2.5, -2.5)
    assert (record["path"], record["labels"]) == ([0, 1, 2], ["a", "b", "c"])
    assert record["seconds"] >= 0


def test_infeasible_is_an_answer(solve, tmp_path):
    code, out, _ = solve(saved(tmp_path, changed(NATIVE, '"limit": 9', '"limit": 1')), "--json")
    record = strict_json(out)
    assert (code, record["status"], record["cost"], record["bound"]) == (0, "infeasible", None, None)


def test_duals_price_a_plain_file(solve, tmp_path):
    path, duals = saved(tmp_path, SOLOMON), saved(tmp_path, "0 0 0 10", "duals.txt")
    assert "--duals" in solve(path)[2]
    code, out, err = solve(path, "--duals", duals, "--rounding", "nearest", "--json")
    assert (code, err, strict_json(out)["cost"], strict_json(out)["rounding"]) == (0, "", -4, "nearest")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.vrp --json", "missing.vrp: cannot read it"),
        ("", "required: FILE"),
        ("case.txt --method magic", "unknown method 'magic'"),
        ("case.txt --time-limit -1", "time_limit must be at least 0"),
        ("case.txt --time-limit nan", "time_limit must be a number"),
        ("case.txt --threads 0", "threads must be at least 1"),
        ("case.txt --memory-limit 4", "a size such as 500M"),
        ("case.txt --output table.xlsx", "must end in .csv or .jsonl"),
        ("case.txt --output nowhere/table.csv", "there is no folder nowhere"),
        ("case.txt --output ./case.txt", "is an input"),
        ("case.txt --plot picture.doc", "must end in .png"),
        ("case.txt case.txt --plot picture.png", "--plot draws one file"),
        ("case.txt --scheduler tcp://127.0.0.1:port", "cannot reach a Dask scheduler"),
    ],
)
def test_bad_input_exits_2_with_one_line(solve, tmp_path, arguments, message):
    code, out, err = solve(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert os.listdir(tmp_path) == ["case.txt"]


def test_a_bad_file_does_not_lose_the_rest(solve, tmp_path):
    code, out, err = solve("case.txt", "missing", EXAMPLE, "--json", "--output", "table.jsonl")
    assert (code, err.count("\n")) == (2, 1)
    assert [strict_json(line)["status"] for line in out.splitlines()] == ["optimal", "error", "optimal"]
    assert (tmp_path / "table.jsonl").read_text() == out


def test_names_stay_text_in_a_spreadsheet(solve, tmp_path):
    names = ["=1+1", "@SUM(A1)", "-2", "+A1", "1-2", "007", "a;=1", "A-n32-k5"]
    files = [saved(tmp_path, changed(VRPLIB, "Café", name), f"{i}.vrp") for i, name in enumerate(names)]
    assert solve(*files, "--output", "table.csv")[0] == 0
    with open("table.csv", newline="") as table:
        rows = list(csv.DictReader(table))
    assert [row["name"] for row in rows] == ["'" + name for name in names[:6]] + names[6:]
    assert {row["cost"] for row in rows} == {"-8.625"}
    assert '"a;=1"' in (tmp_path / "table.csv").read_text()


def test_names_cannot_steer_a_terminal(solve, tmp_path):
    out = solve(saved(tmp_path, changed(VRPLIB, "Café", "a\x1b[2J")))[1]
    assert out.startswith(r"a\x1b[2J:")


def test_plot(solve, tmp_path):
    assert solve("case.txt", "--plot", "picture.png")[0] == 0
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_a_missing_extra_is_named_before_solving(solve, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    code, out, err = solve("case.txt", "--plot", "picture.png")
    assert (code, out) == (1, "")
    assert '".[plot]"' in err


def test_ctrl_c_keeps_the_finished_rows_and_skips_the_rest(solve, tmp_path, monkeypatch):
    def press_ctrl_c_and_solve(problem, **settings):
        if problem.num_nodes > 4:
            signal.raise_signal(signal.SIGINT)
        return ppcg.solve(problem, **settings)

    ppcg.write(endless_problem(), tmp_path / "endless.json")
    monkeypatch.setattr(import_module("ppcg.cli.solve"), "solve", press_ctrl_c_and_solve)
    code, out, _ = solve("case.txt", "endless.json", "case.txt", "--json", "--time-limit", 60)
    done, stopped, skipped = records = [strict_json(line) for line in out.splitlines()]
    assert (code, [record["status"] for record in records]) == (
        130,
        ["optimal", "interrupted", "interrupted"],
    )
    assert (done["cost"], skipped["bound"]) == (-8.625, None)
    assert stopped["bound"] < 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_live_progress_on_a_terminal_until_ctrl_c(tmp_path):
    ppcg.write(endless_problem(), path := tmp_path / "[bold]x.json")
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "ppcg", "solve", path, "--json", "--time-limit", "60"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "400"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, cwd=ROOT, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        while b"x.json" not in shown:
            shown += os.read(screen, 4096) or pytest.fail("the command ended with no progress shown")
        process.send_signal(signal.SIGINT)
        record = strict_json(process.communicate()[0])
    os.close(screen)
    assert all(word in shown for word in (b"best", b"bound", b"gap", b"[bold]x.json"))
    assert (process.returncode, record["status"]) == (130, "interrupted")


@pytest.mark.skipif(sys.platform == "win32", reason="a closed pipe gives another error there")
def test_a_closed_pipe_does_not_lose_the_table(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "ppcg", "solve", EXAMPLE, EXAMPLE, "--output", tmp_path / "table.jsonl"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert len((tmp_path / "table.jsonl").read_text().splitlines()) == 2


def test_help_loads_no_heavy_package():
    script = "import sys, ppcg.cli\ntry: ppcg.cli.main(['--help'])\nfinally: print(*sys.modules)"
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT).stdout
    assert "numpy" in out.split()
    assert not {"cylp", "scipy", "matplotlib", "rich", "networkx", "distributed"} & set(out.split())


def test_a_checkout_that_is_not_compiled_says_what_to_run(tmp_path):
    (tmp_path / "ppcg" / "_support").mkdir(parents=True)
    for name in ("__init__.py", "_support/compiled.py", "_labeling.pyx"):
        saved(tmp_path / "ppcg", (ROOT / "ppcg" / name).read_bytes(), name)
    done = subprocess.run([sys.executable, "-c", "import ppcg"], capture_output=True, text=True, cwd=tmp_path)
    assert "_labeling.pyx is not compiled" in done.stderr
    assert "-m pip install -e" in done.stderr


def test_the_example_is_what_its_script_generates():
    script = runpy.run_path(str(ROOT / "examples" / "make_delivery.py"))
    assert script["delivery_text"]() + "\n" == EXAMPLE.read_text()
