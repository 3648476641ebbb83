"""Many problems at once: in turn, and on pools."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import pytest

import ppcg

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
