"""Every method can be stopped, and leaves the problem usable. The benchmark `stopping` times it."""

import signal
import threading

import pytest

import ppcg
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
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            ppcg.solve(problem, method, time_limit=60)
    finally:
        timer.cancel()
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert set(threading.enumerate()) <= threads
    assert_stopped(problem, ppcg.solve(problem, method, time_limit=0), "time_limit")
