"""Every method can be stopped, and leaves the problem usable. The benchmark `stopping` times it."""

import signal
import threading

import pytest

import ppcg
from ppcg._engine.preprocessing.network import Network
from ppcg.solve import METHODS

from .. import oracle
from ..samples import endless_problem

pytestmark = pytest.mark.parametrize("method", METHODS)


@pytest.fixture(scope="module")
def problem():
    return endless_problem()


def assert_stopped(problem, result, status):
    assert result.status == status
    assert result.bound < (0 if result.cost is None else result.cost)
    assert result.arcs is None or oracle.is_feasible(problem, result.arcs)


def test_time_limit(problem, method, capfd):
    assert_stopped(problem, ppcg.solve(problem, method, time_limit=0.2), "time_limit")
    assert capfd.readouterr() == ("", "")


def test_callback(problem, method):
    result = ppcg.solve(problem, method, time_limit=60, callback=lambda progress: progress.seconds > 0.1)
    assert_stopped(problem, result, "interrupted")


def test_an_error_in_the_callback_comes_through(problem, method):
    with pytest.raises(ZeroDivisionError):
        ppcg.solve(problem, method, time_limit=60, callback=lambda progress: progress.seconds > 0.1 and 1 / 0)


def test_ctrl_c(problem, method):
    threads = set(threading.enumerate())
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs start without it
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            timer.start()
            ppcg.solve(problem, method, time_limit=60)
    finally:
        timer.cancel()
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert set(threading.enumerate()) <= threads
    assert_stopped(problem, caught.value.result, "interrupted")
    assert_stopped(problem, ppcg.solve(problem, method, time_limit=0), "time_limit")


def test_ctrl_c_keeps_the_best_path(problem, method):
    seen = []

    def press(progress):
        if progress.cost is not None:
            seen.append(progress)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        ppcg.solve(problem, method, time_limit=60, callback=press)
    assert_stopped(problem, caught.value.result, "interrupted")
    assert caught.value.result.cost <= seen[0].cost + 1e-9
    assert caught.value.result.bound >= seen[0].bound - 1e-9


def test_ctrl_c_while_setting_up_has_a_result(problem, method, monkeypatch):
    def press(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Network, "of", press)
    with pytest.raises(KeyboardInterrupt) as caught:
        ppcg.solve(problem, method)
    assert_stopped(problem, caught.value.result, "interrupted")
    assert "interrupted" in str(caught.value.result)
