"""No thread outlives a call, so a fork afterwards is safe."""

import signal
import subprocess
import sys
import threading
import time

import pytest

import ppcg
from ppcg._support.threads import join_fully

from ..samples import EXAMPLE, ROOT, endless_problem

# In a new process, where the LP solver is not loaded yet.
FORK_AFTER_A_SOLVE = """
import multiprocessing, sys, threading
from concurrent.futures import ProcessPoolExecutor

import ppcg
from ppcg.methods.auto import Auto

problem = ppcg.read(sys.argv[1])
ppcg.solve(problem, {method}, threads=2, time_limit={seconds})
assert threading.active_count() == 1, threading.enumerate()
pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"))
try:
    print(pool.submit(ppcg.solve, problem, "branch_and_cut", time_limit=0.5).result(timeout=60).status)
finally:
    for child in multiprocessing.active_children():
        child.kill()
"""


@pytest.fixture
def ctrl_c():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs start without it
    yield lambda: signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    signal.signal(signal.SIGINT, previous)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.parametrize(
    ("method", "seconds"), [("'branch_and_cut'", 0.1), ("'partial_path'", 0.02), ("Auto(0)", 60)]
)
def test_a_child_forked_after_the_first_solve_can_solve(method, seconds):
    script = FORK_AFTER_A_SOLVE.format(method=method, seconds=seconds)
    done = subprocess.run([sys.executable, "-c", script, EXAMPLE], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.strip() in ("optimal", "time_limit"), done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs pthread_kill")
def test_ctrl_c_is_raised_only_once_the_thread_has_ended(ctrl_c):
    def work():
        for _ in range(2):
            time.sleep(0.1)
            ctrl_c()
        time.sleep(0.1)

    thread = threading.Thread(target=work)
    with pytest.raises(KeyboardInterrupt):
        thread.start()
        join_fully(thread)
    assert thread not in threading.enumerate()


@pytest.mark.parametrize("door", ["solve", "price"])
def test_ctrl_c_while_a_thread_starts_leaves_none(door, monkeypatch):
    start, before = threading.Thread.start, set(threading.enumerate())

    def start_and_press_ctrl_c(thread):
        start(thread)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", start_and_press_ctrl_c)
    problem = endless_problem()
    with pytest.raises(KeyboardInterrupt):
        if door == "solve":
            ppcg.solve(problem, threads=2, time_limit=60)
        else:
            ppcg.Pricer(problem, threads=2).price({}, effort="exact", time_limit=60)
    assert set(threading.enumerate()) <= before
