"""Batches on real Dask clusters on loopback."""

import json
import logging
import math
import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

import ppcg
from ppcg import vrp
from ppcg._support import dask_batch
from ppcg.cli import cluster as cli_cluster
from ppcg.cli import main

from .samples import EXAMPLE, endless_problem, saved
from .support.test_memory_share import hungry_problem
from .vrp.samples import CORDEAU, FLEET


@pytest.fixture
def start_cluster(tmp_path, monkeypatch):
    """Gives a client of a new cluster, whose workers have one thread unless told otherwise."""
    monkeypatch.setattr(dask_batch, "_PATIENCE_SECONDS", 0.3)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with ExitStack() as stack:

        def start(**settings):
            settings = {"threads_per_worker": 1, "silence_logs": logging.CRITICAL, **local, **settings}
            cluster = stack.enter_context(LocalCluster(**settings))
            return stack.enter_context(Client(cluster, set_as_default=False))

        yield start


@pytest.fixture
def in_background():
    pool = ThreadPoolExecutor(1)
    yield pool.submit
    pool.shutdown(wait=False)


def command(client, *arguments):
    return ["solve", *map(str, arguments), "--json", "--scheduler", client.scheduler.address]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def wait_for_tasks(client, count):
    wait_until(lambda: len(client.cluster.scheduler.tasks) == count)


def statuses(out):
    return [json.loads(line)["status"] for line in out.splitlines()]


def test_a_killed_worker_loses_nothing(start_cluster, in_background, tmp_path, capsys):
    ppcg.write(endless_problem(), slow := tmp_path / "slow.json")
    client = start_cluster(n_workers=1)
    (first_pid,) = client.run(os.getpid).values()
    batch = in_background(main, command(client, slow, "missing", EXAMPLE, "--time-limit", 1))
    wait_until(lambda: any(client.processing().values()) or batch.done())
    psutil.Process(first_pid).kill()
    assert batch.result(120) == 2
    (example,) = ppcg.solve_many([EXAMPLE], executor=client.get_executor())
    assert first_pid not in client.run(os.getpid).values()
    out = capsys.readouterr().out
    assert statuses(out)[:2] == ["time_limit", "error"]
    assert json.loads(out.splitlines()[2])["bound"] <= example.cost + 1e-9
    assert example.status == "optimal"


def test_routing_problems_go_to_workers_with_their_compiled_rules(start_cluster, tmp_path, capsys):
    @pytest.importorskip("numba").njit
    def two_stops_at_most(state, arc, tail, head, data):
        state[0] += head != 0
        return 0.0 if state[0] <= data else math.inf

    rule = ppcg.rules.Custom([0], two_stops_at_most, "less", 2)
    ruled = vrp.Instance([vrp.VehicleType(ppcg.Problem.from_matrix(np.ones((6, 6)), 0, 0, rules=[rule]))])
    files = [saved(tmp_path, CORDEAU, "depots"), "missing", saved(tmp_path, FLEET, "fleet")]
    client = start_cluster(n_workers=1)
    *outcomes, custom = vrp.solve_many([*files, ruled], executor=client.get_executor())
    assert [getattr(outcome, "cost", type(outcome)) for outcome in outcomes] == [100, ppcg.InputError, 52]
    assert (custom.status, custom.cost, vrp.evaluate(ruled, custom)) == ("optimal", 8, 8)
    for mode in (["--exact"], ["--ng", "2"]):
        assert main(["vrp", *command(client, *files)[1:], *mode]) == 2
        assert [json.loads(line)["cost"] for line in capsys.readouterr().out.splitlines()] == [100, None, 52]


def test_the_threads_of_a_worker_keep_to_its_memory_limit(start_cluster):
    client = start_cluster(n_workers=1, threads_per_worker=3, memory_limit="400MB")
    pids = client.run(os.getpid)
    executor = client.get_executor(pure=False)
    for count, threads in ((1, 2), (3, 1)):
        results = ppcg.solve_many(
            [hungry_problem()] * count, "labeling", executor=executor, threads=threads, time_limit=60
        )
        assert [result.status for result in results] == ["memory_limit"] * count
    assert client.run(os.getpid) == pids


def test_the_command_says_that_it_waits_and_outlasts_a_restart(start_cluster, in_background, capsys):
    client = start_cluster(n_workers=0)
    batch = in_background(main, command(client, EXAMPLE, EXAMPLE))
    said = []
    wait_until(lambda: said.append(capsys.readouterr().err) or "ppcg: waiting for workers" in "".join(said))
    client.restart()
    client.cluster.scale(1)
    assert batch.result(120) == 0
    out, err = capsys.readouterr()
    assert statuses(out) == ["optimal"] * 2
    assert err.count("ppcg: the cluster was restarted") == 1
    assert "gone" not in err


def test_solve_many_says_that_it_waits_and_gives_up_after_many_restarts(start_cluster, in_background, caplog):
    client = start_cluster(n_workers=0)
    batch = in_background(ppcg.solve_many, [EXAMPLE], executor=client.get_executor())
    wait_until(lambda: "waiting for workers" in caplog.text)
    for _ in range(dask_batch._MOST_SUBMISSIONS):
        wait_for_tasks(client, 1)
        client.restart()
    (outcome,) = batch.result(60)
    assert isinstance(outcome, ConnectionError)
    assert "restarts" in str(outcome)
    assert caplog.text.count("waiting for workers") == 1


def test_a_scheduler_that_comes_back_gets_the_files_again(start_cluster, in_background, capsys):
    client = start_cluster(n_workers=0)
    batch = in_background(main, command(client, EXAMPLE))
    wait_for_tasks(client, 1)
    cluster, port = client.cluster, client.cluster.scheduler.port
    client.close()
    cluster.close()
    start_cluster(n_workers=1, scheduler_port=port)
    assert batch.result(120) == 0
    assert statuses(capsys.readouterr().out) == ["optimal"]


def test_a_scheduler_that_stays_away_is_gone(start_cluster, in_background, monkeypatch, capsys):
    monkeypatch.setattr(cli_cluster, "_CONNECT_SECONDS", 2)
    client = start_cluster(n_workers=0)
    batch = in_background(main, command(client, EXAMPLE, EXAMPLE))
    wait_for_tasks(client, 2)
    cluster = client.cluster
    client.close()
    cluster.close()
    assert batch.result(120) == 1
    out, err = capsys.readouterr()
    assert statuses(out) == ["error"] * 2
    assert err.count("the scheduler is gone") == 2
    assert "restarted" not in err
