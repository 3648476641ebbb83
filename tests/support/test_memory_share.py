"""The default memory limit follows what is free, and is shared."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import ppcg
from ppcg._support import memory_share
from ppcg._support.memory_share import MemoryShare

from ..samples import EXAMPLE


def hungry_problem():
    """No label dominates another, since the load must end in a narrow range."""
    rng = np.random.default_rng(0)
    cost = rng.integers(1, 100, (40, 40))
    load = ppcg.Resource(node=rng.uniform(1, 10, 40), limit=100, minimum=99.999)
    return ppcg.Problem.from_matrix(cost, 0, 0, [load])


@pytest.fixture
def machine(monkeypatch):
    """Its `free` is what every reading gives."""
    machine = SimpleNamespace(free=1000.0)
    monkeypatch.setattr(memory_share, "free_memory", lambda: machine.free)
    monkeypatch.setattr(memory_share, "_READING_SECONDS", -1)
    monkeypatch.setattr(memory_share, "_CLAIM_SECONDS", 1000)
    memory_share._ledger.clear()
    yield machine
    memory_share._ledger.clear()


def grow_in_step(machine, threads):
    """Solves that grow until each is stopped, and keep what they have. Returns what they hold."""
    shares, held = [MemoryShare(thread) for thread in threads], [0] * len(threads)
    growing = range(len(threads))
    while growing := [k for k in growing if shares[k].limit(held[k] + 1) >= held[k] + 1]:
        for k in growing:
            held[k] += 1
            machine.free -= 0.5
    return held


@pytest.mark.parametrize("count", [1, 2, 5])
def test_threads_share_half_of_what_is_free(machine, count):
    assert grow_in_step(machine, range(count)) == pytest.approx([500 / count] * count, abs=2)


@pytest.mark.parametrize("count", [2, 4, 16])
def test_processes_leave_room_for_all_their_margins(machine, monkeypatch, count):
    monkeypatch.setattr(memory_share, "usable_cores", lambda: count)
    held = grow_in_step(machine, [0] * count)  # with one thread number they do not see each other's claims
    assert 500 < sum(held) <= 1000 + count


def test_a_small_solve_costs_a_large_one_little_and_is_not_the_one_to_stop(machine):
    large, small = MemoryShare(1), MemoryShare(2)
    small.limit(10)
    machine.free = 1000 - (10 + 480) / 2
    assert large.limit(480) == 490
    machine.free = 1000 - (100 + 480) / 2
    assert small.limit(100) == 250
    assert large.limit(480) == 400


def test_a_solve_that_has_ended_claims_nothing(machine, monkeypatch):
    MemoryShare(1).limit(400)
    assert MemoryShare(1).limit(0) == 500
    MemoryShare(2).limit(400)
    monkeypatch.setattr(memory_share, "_CLAIM_SECONDS", -1)
    assert MemoryShare(1).limit(0) == 500


def limit_of_a_new_solve():
    return MemoryShare(1).limit(0)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_inherits_no_claim_and_no_reading(machine, monkeypatch):
    MemoryShare(2).limit(400)
    monkeypatch.setattr(memory_share, "_READING_SECONDS", 1000)
    machine.free = 100
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert pool.submit(limit_of_a_new_solve).result() == 50


def test_each_solve_goes_by_what_is_free_then(machine):
    labels = []
    for machine.free in (15e6, 60e6):
        result = ppcg.solve(hungry_problem(), "labeling", time_limit=60)
        assert result.status == "memory_limit"
        labels.append(result.stats.labels)
    assert labels[0] < labels[1]


def test_a_running_solve_notices_that_memory_has_gone(machine):
    def take_memory(progress):
        machine.free = 0 if progress.seconds > 0.2 else 1e12

    result = ppcg.solve(hungry_problem(), "labeling", time_limit=20, callback=take_memory)
    assert result.status == "memory_limit"


def test_pricers_in_threads_claim_their_shares(machine):
    machine.free = 40e6
    pricers = [ppcg.Pricer(hungry_problem()) for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(lambda pricer: pricer.k_best(np.zeros(40), 1, time_limit=60), pricers)
        assert [each.status for each in found] == ["memory_limit"] * 2
    assert len(memory_share._ledger.claim(0, 0)) == 3


def test_short_calls_and_given_limits_never_look_at_the_machine(machine):
    del machine.free
    assert ppcg.solve(ppcg.read(EXAMPLE), "labeling").status == "optimal"
    assert ppcg.solve(hungry_problem(), "labeling", memory_limit=20e6).status == "memory_limit"


def test_ctrl_c_during_a_reading_comes_through(machine, monkeypatch):
    def press_ctrl_c():
        raise KeyboardInterrupt

    monkeypatch.setattr(memory_share, "free_memory", press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        ppcg.solve(hungry_problem(), "labeling", time_limit=20)
