"""One tree on several workers: faulty ones against enumeration, and real processes."""

import json
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import psutil
import pytest

import ppcg
from ppcg import vrp
from ppcg.cli import main
from ppcg.vrp.search.node import Node
from ppcg.vrp.search.open_nodes import OpenNodes
from ppcg.vrp.workers import coordinator, worker
from ppcg.vrp.workers.messages import Errand

from ...test_dask import start_cluster, wait_until  # noqa: F401
from ..searches import BRANCHING, changed
from ..test_exact import SETTINGS
from .cases import case, ring, use_settings

TREE = ring()


class Faulty(Executor):
    """Tasks run only when they are waited for, in any order. They fail before or after, or run twice."""

    def __init__(self, seed, monkeypatch):
        self._rng, self._waiting, self.events = np.random.default_rng(seed), [], Counter()
        monkeypatch.setattr(coordinator, "wait", lambda *_: self._run_one())

    def submit(self, function, *arguments):
        self._waiting.append((future := Future(), lambda: function(*arguments)))
        return future

    def _run_one(self):
        future, run = self._waiting.pop(place := self._rng.integers(len(self._waiting)))
        fate = self._rng.choice(
            ["well", "refused", "lost", "twice", "cancelled"], p=[0.5, 0.1, 0.15, 0.2, 0.05]
        )
        self.events.update([fate, "out of order"] if place else [fate])
        answers = [run() for _ in range({"well": 1, "lost": 1, "twice": 2}.get(fate, 0))]
        if fate == "cancelled":
            future.cancel()
        elif fate in ("refused", "lost"):
            future.set_exception(OSError(fate))
        else:
            future.set_result(answers[self._rng.integers(len(answers))])


@pytest.fixture
def errands(monkeypatch):
    """Counts the answers that have come back."""
    counts, take = Counter(), coordinator.Coordinator._take

    def counted(own, task, answer):
        counts[task.errand] += 1
        take(own, task, answer)

    monkeypatch.setattr(coordinator.Coordinator, "_take", counted)
    return counts


@pytest.fixture
def optimum(monkeypatch):
    """Of `TREE`, which is from then on solved by branching."""
    cost = vrp.solve(TREE).cost
    use_settings(monkeypatch, BRANCHING)
    return cost


@pytest.fixture
def no_process_is_left():
    def children():
        return {
            own.pid for own in psutil.Process().children(True) if "tracker" not in " ".join(own.cmdline())
        }

    before = children()
    yield
    assert children() <= before


NAMES = ["branching", "rank-1 cuts", "arc fixing", "enumeration", "cuts on ng-routes"]


@pytest.mark.parametrize("name", NAMES)
def test_tasks_fail_repeat_and_return_out_of_order(name, monkeypatch, errands):
    events, first = Counter(), 6 * NAMES.index(name)
    for seed in range(first, first + 18):
        use_settings(monkeypatch, changed(SETTINGS[name][0], primal={"local_search": seed % 6 == 1}))
        own, executor = case(seed), Faulty(seed, monkeypatch)
        own.check_proof(vrp.solve(own.instance, workers=2 + seed % 4, executor=executor, **own.options))
        events += executor.events
    assert errands[Errand.NODES] and {"lost", "twice", "out of order"} <= set(events)


def test_a_shared_search_goes_on_with_other_numbers_of_workers(monkeypatch, tmp_path, errands):
    for seed in range(18):
        use_settings(monkeypatch, SETTINGS[NAMES[seed % 5]][0])
        own, nodes = case(seed), 0
        for call in range(500):
            shared = {"workers": call % 3 + 1, "executor": Faulty(call, monkeypatch) if call % 3 else None}
            limits = {"node_limit": 3} if seed % 2 else {"work_limit": 2e-3 * 1.3**call}
            result = vrp.solve(
                own.instance, checkpoint=tmp_path / str(seed), **shared, **limits, **own.options
            )
            own.check_bound(result)
            assert result.stats.nodes <= nodes + limits.get("node_limit", np.inf)
            nodes = result.stats.nodes
            if result.status in ("optimal", "infeasible"):
                break
        own.check_proof(result)
    assert errands[Errand.NODES]


def test_workers_search_and_try_branches_until_there_are_nodes(monkeypatch, errands):
    use_settings(monkeypatch, changed(BRANCHING, primal={"local_search": True}))
    with ThreadPoolExecutor(2) as pool:
        assert vrp.solve(TREE, workers=2, executor=pool).status == "optimal"
    assert set(errands) == set(Errand)


def test_each_workers_plunge_goes_on_before_the_best_node():
    (open_nodes := OpenNodes()).add([Node(bound=0)], cutoff=10, may_plunge=False)
    for bounds in (1, 2), (3, 4), (9, 9.5):  # the last is too far from the best
        open_nodes.add([Node(bound=own) for own in bounds], cutoff=10, may_plunge=True)
    assert [own.bound for own in open_nodes.unclosed()] == [3, 1, 0, 2, 4, 9, 9.5]
    assert [open_nodes.pop().bound for _ in range(len(open_nodes))] == [3, 1, 0, 2, 4, 9, 9.5]


def test_own_processes(optimum, errands, no_process_is_left):
    result = vrp.solve(TREE, workers=2, separate=lambda point: [])
    assert (result.status, result.cost) == ("optimal", optimum) and errands[Errand.NODES]


def test_a_users_pool_gets_the_instance_and_stays_open(optimum, errands):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert vrp.solve(TREE, workers=2, executor=pool).cost == optimum
        assert pool.submit(int, "3").result() == 3 and errands[Errand.NODES]
    assert not (worker.OWN_JOBS or worker._IDLE)


def on_first_nodes(monkeypatch, act):
    send, acts = coordinator.Coordinator._send_nodes, [act]

    def send_and_act(*given):
        send(*given)
        if acts:
            acts.pop()()

    monkeypatch.setattr(coordinator.Coordinator, "_send_nodes", send_and_act)


def test_a_killed_process_costs_only_time(optimum, monkeypatch, caplog, no_process_is_left):
    before = set(psutil.Process().children())
    on_first_nodes(
        monkeypatch, lambda: max(set(psutil.Process().children()) - before, key=lambda p: p.pid).kill()
    )
    with caplog.at_level(logging.INFO, "ppcg"):
        result = vrp.solve(TREE, workers=2)
    assert (result.status, result.cost) == ("optimal", optimum) and "a task is lost" in caplog.text


def test_ctrl_c_holds_for_the_whole(optimum, monkeypatch, tmp_path, no_process_is_left):
    on_first_nodes(monkeypatch, lambda: signal.default_int_handler(signal.SIGINT, None))
    with pytest.raises(KeyboardInterrupt) as stop:
        vrp.solve(TREE, workers=2, checkpoint=tmp_path / "file")
    assert stop.value.result.status == "interrupted" and 0 < stop.value.result.bound < optimum
    result = vrp.solve(TREE, checkpoint=tmp_path / "file")
    assert (result.status, result.cost) == ("optimal", optimum)


def test_the_time_limit_and_a_callback_hold_for_the_whole(monkeypatch, no_process_is_left):
    use_settings(monkeypatch, BRANCHING)
    hard, asked = ring(45), []
    assert vrp.solve(hard, workers=2, time_limit=0.3).status == "time_limit"
    on_first_nodes(monkeypatch, lambda: asked.append(True))
    assert vrp.solve(hard, workers=2, callback=lambda _: bool(asked)).status == "interrupted"


def test_a_killed_command_leaves_no_process(tmp_path):
    ppcg.write(ring(150, limit=90), file := tmp_path / "ring.json")
    with subprocess.Popen(
        [sys.executable, "-m", "ppcg", "vrp", str(file), "--exact", "--workers", "2"]
    ) as own:
        wait_until(lambda: len(psutil.Process(own.pid).children()) >= 3)  # the manager too
        children = psutil.Process(own.pid).children(True)
        own.kill()

    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(is_gone, children)))


def test_an_executor_that_is_gone_leaves_the_proof_to_the_caller(optimum):
    (pool := ThreadPoolExecutor()).shutdown()
    with pytest.warns(UserWarning, match="were lost, so the proof goes on here.*shutdown"):
        result = vrp.solve(TREE, workers=2, executor=pool)
    assert (result.status, result.cost) == ("optimal", optimum)


def test_an_error_in_a_users_function_reaches_the_caller(optimum, no_process_is_left):
    home = os.getpid()
    with pytest.raises(ZeroDivisionError):
        vrp.solve(TREE, workers=2, separate=lambda point: [] if os.getpid() == home else 1 / 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "workers must be"),
        ({"workers": 1.5}, "workers must be"),
        ({"executor": "cluster"}, "executor must be"),
        ({"checkpoint": 3}, "path"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ppcg.InputError, match=message):
        vrp.solve(TREE, **options)


def test_a_dask_cluster(optimum, start_cluster, monkeypatch, errands, tmp_path, capsys):  # noqa: F811
    client = start_cluster(n_workers=2)
    ppcg.write(TREE, file := tmp_path / "tree.json")
    options = [
        "--workers",
        "2",
        "--scheduler",
        client.scheduler.address,
        "--checkpoint",
        str(tmp_path / "file"),
    ]
    assert main(["vrp", str(file), "--exact", "--json", *options]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == optimum and errands[Errand.NODES]

    lock = threading.Lock()
    with pytest.raises(ppcg.InputError, match="must be pickled"):
        vrp.solve(TREE, workers=2, executor=client.get_executor(), separate=lambda _: [] if lock else None)

    first = set(client.run(os.getpid).values())
    on_first_nodes(monkeypatch, lambda: (time.sleep(0.02), psutil.Process(min(first)).kill()))
    result = vrp.solve(TREE, workers=2, executor=client.get_executor(), separate=lambda point: [])
    assert (result.status, result.cost) == ("optimal", optimum)
    assert not psutil.pid_exists(min(first)) or psutil.Process(min(first)).status() == psutil.STATUS_ZOMBIE
    wait_until(lambda: not client.cluster.scheduler.tasks)
