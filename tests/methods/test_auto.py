import threading

import pytest

import ppcg
from ppcg.methods.auto import Auto
from ppcg.methods.rival import Rival
from ppcg.methods.search import Search

from ..oracle import assert_right, optimum, random_problem, random_tour
from ..samples import endless_problem

EAGER = Auto(_head_start=0)  # races from the first pass on


@pytest.mark.parametrize("threads", [1, 2])
def test_a_race_agrees_with_enumeration(threads):
    provers = set()
    for seed in range(150):
        problem = random_problem(seed) if seed % 3 else random_tour(seed, windows=seed % 2)
        result = ppcg.solve(problem, EAGER, threads=threads)
        assert_right(problem, result, optimum(problem))
        provers.add(result.method)
    assert "labeling" in provers


def test_shared_paths_and_arcs_keep_the_optimum_and_one_thread_repeats_itself():
    raced = 0
    for seed in range(8):
        problem = random_tour(seed, 35, windows=seed % 4 == 0)
        first, second = (ppcg.solve(problem, EAGER, threads=1) for _ in range(2))
        assert (first.arcs, first.stats, first.method) == (second.arcs, second.stats, second.method)
        assert_right(problem, first, ppcg.solve(problem, "labeling").cost)
        assert_right(problem, ppcg.solve(problem, EAGER, threads=2), first.cost)
        raced += first.stats.nodes > 0
    assert raced >= 3


def test_a_rival_works_only_in_its_turns_and_can_give_the_proof():
    problem = random_tour(3, 20)
    search = Search(problem)
    rival = Rival(ppcg.BranchAndCut(), problem, search)
    rival.take_turn(2)
    assert (rival.steps, search.status) == (2, None)
    rival.run_to_end()
    rival.dismiss()
    assert search.result("auto").method == "branch_and_cut"
    assert_right(problem, search.result("auto"), ppcg.solve(problem, "labeling").cost)


def test_a_rival_on_a_large_graph_sits_out_the_turns_that_a_long_step_took():
    problem = random_tour(3, 210)
    search = Search(problem)
    rival, steps = Rival(ppcg.BranchAndCut(), problem, search), []
    for _ in range(4):
        rival.take_turn(2)
        steps.append(rival.steps)
    search.stop(ppcg.Status.INTERRUPTED)
    rival.dismiss()
    assert steps == [6, 6, 6, 12]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stopped_race_leaves_no_thread(threads):
    ppcg.solve(random_tour(0), "branch_and_cut")  # a rival that is still importing is not waited for
    before = set(threading.enumerate())
    assert ppcg.solve(endless_problem(), EAGER, threads=threads, time_limit=0.5).status == "time_limit"
    assert set(threading.enumerate()) <= before
