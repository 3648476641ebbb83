"""Many problems at once: in turn, on pools, and on a real Dask cluster on loopback."""

import json
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import psutil
import pytest
from distributed import Client, LocalCluster

import ppcg
from ppcg.cli import main

from . import oracle
from .samples import EXAMPLE, endless_problem

EXECUTORS = {
    "none": nullcontext,
    "threads": lambda: ThreadPoolExecutor(2),
    "processes": lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn")),
}


@pytest.mark.parametrize("kind", EXECUTORS)
def test_results_keep_their_order_and_a_failure_its_place(kind):
    problems = [oracle.random_problem(seed) for seed in range(6)]
    with EXECUTORS[kind]() as executor:
        outcomes = ppcg.solve_many(["missing", 5, EXAMPLE, *problems], executor=executor)
    assert [type(outcome) for outcome in outcomes[:3]] == [ppcg.InputError, ppcg.InputError, ppcg.Result]
    for problem, result in zip(problems, outcomes[3:], strict=True):
        oracle.assert_right(problem, result, oracle.optimum(problem))


@pytest.mark.parametrize(
    "change", [{"method": "magic"}, {"threads": 0}, {"executor": 4}, {"problems": "a.vrp"}]
)
def test_a_bad_setting_is_one_error(change):
    with pytest.raises(ppcg.InputError):
        ppcg.solve_many(**({"problems": [EXAMPLE]} | change))


def test_ctrl_c_stops_the_threads_of_a_pool():
    jobs = []

    class Pool(ThreadPoolExecutor):
        def submit(self, *arguments):
            jobs.append(super().submit(*arguments))
            return jobs[-1]

    def problems():
        yield from [endless_problem()] * 2
        while not (jobs[0].running() or jobs[0].done()):
            time.sleep(0.01)
        raise KeyboardInterrupt

    with Pool(1) as pool, pytest.raises(KeyboardInterrupt):
        ppcg.solve_many(problems(), executor=pool, time_limit=60)
    assert jobs[0].result().status == "interrupted"
    assert jobs[1].cancelled()


def test_dask_cluster_survives_a_killed_worker(tmp_path, capsys):
    ppcg.write(endless_problem(), slow := tmp_path / "slow.json")
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor(1) as background,
    ):
        (first_pid,) = client.run(os.getpid).values()
        arguments = [str(slow), "missing", str(EXAMPLE), "--json", "--time-limit", "1"]
        batch = background.submit(main, ["solve", *arguments, "--scheduler", cluster.scheduler_address])
        while not any(client.processing().values()) and not batch.done():
            time.sleep(0.01)
        psutil.Process(first_pid).kill()
        assert batch.result() == 2
        (example,) = ppcg.solve_many([EXAMPLE], executor=client.get_executor())
        assert first_pid not in client.run(os.getpid).values()
    records = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [record["status"] for record in records[:2]] == ["time_limit", "error"]
    assert records[2]["bound"] <= example.cost + 1e-9
    assert example.status == "optimal"
