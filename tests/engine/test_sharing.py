"""Threads that share a sweep, a join or a listing give what one thread gives, count for count."""

import threading

import numpy as np
import pytest

import ppcg
from ppcg._labeling import Engine

from ..masters import random_row, with_memory_arcs
from ..oracle import random_tour


def pricer_of(problem, threads, without):
    pricer = ppcg.Pricer(problem, threads=1)
    pricer._race = None
    pricer._engine = Engine(pricer._network, threads=threads, without=without, watch=pricer._watch)
    return pricer


def master_of(size, count, rng):
    inner = list(range(1, size))
    rows = [random_row(inner, count, rng.random() < 0.3, rng) for _ in range(count)]
    rows = [with_memory_arcs(row, inner, True, rng) for row in rows]
    return {"duals": rng.normal(0, 1, size), "subset_rows": rows}


def answers(pricer, master, room):
    best = pricer.price(effort="exact", threshold=1e6, **master)
    gap = best.bound + room
    listed = pricer.paths_below(gap=gap, max_paths=3000, one_per_set=True, **master)
    return best, listed, pricer.useless_arcs(gap=gap, **master), pricer.labels, pricer._watch.counts()


@pytest.fixture
def started(monkeypatch):
    threads, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda thread: threads.append(thread) or start(thread))
    return threads


@pytest.mark.property
@pytest.mark.parametrize("seed", range(8))
def test_every_step_may_be_shared(seed, started):
    """Without patience, the smallest steps are shared too."""
    rng, problem = np.random.default_rng(seed), random_tour(seed, 14, windows=seed % 2)
    master = master_of(14, [0, 5, 70, 20][seed // 2], rng)
    alone = answers(pricer_of(problem, 1, ("patience",)), master, 25)
    assert not started
    assert len(alone[1].paths) > 1
    for threads in (2, 3, 6):
        assert answers(pricer_of(problem, threads, ("patience",)), master, 25) == alone
    assert len(started) > 10
    assert not any(thread.is_alive() for thread in started)


def test_a_heavy_symmetric_call_takes_a_second_thread_unless_sharing_is_off(started):
    problem, master = random_tour(3, 30), master_of(30, 60, np.random.default_rng(0))
    alone = answers(pricer_of(problem, 2, ("sharing",)), master, 40)
    assert not started
    assert answers(pricer_of(problem, 2, ()), master, 40) == alone
    assert started
