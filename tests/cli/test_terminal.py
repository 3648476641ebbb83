"""What all subcommands do with their terminal."""

import io
import threading
import time
import warnings
from importlib import import_module

import pytest

from ppcg.cli import main
from ppcg.cli.terminal import live_line

from ..samples import SOLOMON, saved


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_live_line_moves_by_itself_and_leaves_no_thread(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt), live_line(quiet=False) as show:
        show("at work")
        deadline = time.monotonic() + 30
        while terminal.getvalue().count("at work") < 2:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        raise KeyboardInterrupt
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("command", ["solve", "vrp"])
def test_a_warning_is_one_plain_line(command, tmp_path, monkeypatch, capsys):
    module = import_module(f"ppcg.cli.{command}")
    run = module.run

    def warn_and_run(arguments):
        warnings.warn("all distances are 0;\n  see \x1b[2Jrounding", stacklevel=1)
        return run(arguments)

    monkeypatch.setattr(module, "run", warn_and_run)
    assert main([command, str(saved(tmp_path, SOLOMON)), "--quiet"]) == 0
    assert capsys.readouterr().err == "ppcg: warning: all distances are 0; see \\x1b[2Jrounding\n"
