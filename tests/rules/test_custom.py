"""The three sorts of function, what becomes of their faults, and the survey of their steps."""

import ctypes
import math
import pickle
import signal
import time
import traceback
from collections import namedtuple
from dataclasses import replace

import numpy as np
import pytest
from scipy import LowLevelCallable

import ppcg
from ppcg import rules
from ppcg.methods.labeling import Labeling

from . import oracle
from .mixes import delivery_tour, drive_in_traffic, random_mix, tire_drain_and_turn

numba = pytest.importorskip("numba")

C_STEP = ctypes.CFUNCTYPE(
    ctypes.c_double, ctypes.POINTER(ctypes.c_double), *[ctypes.c_int] * 3, ctypes.c_void_p
)
DIAMOND = ppcg.Problem(4, [(0, 1), (0, 2), (1, 2), (2, 1), (1, 3), (2, 3)], [1, 2, -3, -3, 1, 1], 0, 3)


def with_step(extend, problem=DIAMOND, start=(0,), compare=None, data=None):
    return problem.replace(rules=[rules.Custom(start, extend, compare, data)])


def keep_windows(state, arc, tail, head, data):
    busy, windows = data
    state[0] = max(state[0] + busy[arc], windows[head, 0])
    return 0.0 if state[0] <= windows[head, 1] else math.inf


def windows_as_a_rule(problem, extend=keep_windows):
    load, clock = problem.resources
    data = clock.arc + clock.node[problem.arcs[:, 0]], clock.windows
    return with_step(extend, problem.replace(resources=[load]), compare="less", data=data)


def test_compiled_functions_give_the_optimum_of_enumeration():
    compiled = {step: numba.njit(step) for step in (tire_drain_and_turn, drive_in_traffic)}
    for seed in range(12):
        problem = random_mix(seed, ["Custom"])
        (rule,) = problem.rules
        # One set of types, since each takes a second to compile.
        rule = replace(rule, extend=compiled[rule.extend], data=tuple(1.0 * item for item in rule.data))
        best = min(oracle.paths(problem).values(), default=None)
        assert ppcg.solve(problem.replace(rules=[rule])).cost == pytest.approx(best)


def test_numba_takes_named_and_nested_tuples():
    Tolls = namedtuple("Tolls", "by_pair more")

    @numba.njit
    def pay(state, arc, tail, head, data):
        return data.by_pair[tail, head] * data.more[0] + data.more[1][arc]

    data = Tolls(np.arange(16).reshape(4, 4), (0.5, np.ones(6, np.float32)))
    problem = with_step(pay, start=[], data=data)
    assert ppcg.solve(problem).cost == min(oracle.paths(problem).values()) == 8


def test_a_low_level_callable_gets_its_data_by_pointer():
    @C_STEP
    def pay(state, arc, tail, head, data):
        state[0] += ctypes.cast(data, ctypes.POINTER(ctypes.c_double))[arc]
        return state[0]

    result = ppcg.solve(with_step(LowLevelCallable(pay), compare="less", data=np.array([9.0, 1, 0, 2, 0, 0])))
    assert (result.path, result.cost) == ([0, 2, 3], 5)
    assert result.rules == ({"kind": "Custom", "cost": 2, "state": [[0], [1], [1]]},)


def test_the_function_gets_the_problems_own_numbers():
    seen = set()
    tour = ppcg.Problem(3, [(1, 1), (2, 1), (1, 0), (0, 2), (0, 1)], [0, 1, 1, -5, 1], 1, 1)
    ppcg.solve(with_step(lambda state, *step: seen.add(step) or 0, tour))
    assert seen == {(arc, *tour.arcs[arc], None) for arc in range(1, 5)}


@pytest.mark.parametrize("call", [1, 3, 40, 700, 1500, 2500])
def test_an_exception_has_its_traceback_and_leaves_the_pricer_usable(call):
    """The calls fall in the trial, the survey and the search."""
    problem, calls = delivery_tour(0, 14), [0]

    def fail_once(*step):
        calls[0] += 1
        if calls[0] == call:
            raise KeyError("no such road")
        return keep_windows(*step)

    pricer, duals = ppcg.Pricer(windows_as_a_rule(problem, fail_once)), np.zeros(14)
    with pytest.raises(KeyError, match="no such road") as caught:
        for _ in range(50):
            pricer.price(duals, effort="exact")
    assert traceback.extract_tb(caught.tb)[-1].name == "fail_once"
    assert pricer.price(duals, effort="exact").paths[0].cost == pytest.approx(ppcg.solve(problem).cost)


def test_an_exception_comes_out_of_compiled_code():
    @numba.njit
    def fail(state, arc, tail, head, data):
        if arc == 2:
            raise ValueError("a bad arc")
        return 0.0

    with pytest.raises(ValueError, match="a bad arc"):
        ppcg.solve(with_step(fail))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (-1, "returned -1 on arc 3, from node 2 to 1; .* gains belong on arcs and nodes"),
        (-math.inf, "returned -inf on arc 3.* gains belong"),
        (math.nan, "returned NaN on arc 3.* gains belong"),
        (1e40, "the largest cost"),
        (None, "returned None on arc 3"),
        (True, "returned True on arc 3"),
    ],
)
def test_a_bad_cost_names_its_arc(value, message):
    def step(state, arc, tail, head, data):
        return value if arc == 3 else 0

    for extend in [step, *[LowLevelCallable(C_STEP(step))] * (type(value) in (int, float))]:
        with pytest.raises(ppcg.InputError, match=message):
            ppcg.solve(with_step(extend))


def test_a_gain_is_found_on_an_arc_that_the_bounds_rule_out():
    problem = DIAMOND.replace(costs=[1, 500, 500, 500, 1, 500])
    with pytest.raises(ppcg.InputError, match="on arc 5"):
        ppcg.solve(with_step(lambda state, arc, *_: -2000 * (arc == 5), problem))


def test_nan_in_the_state_is_named():
    with pytest.raises(ppcg.InputError, match=r"left NaN in state\[0\] on arc"):
        ppcg.solve(with_step(lambda state, *_: state.fill(math.nan) or 0))


def test_a_time_limit_holds_with_a_slow_function():
    calls = []

    def slow(*step):
        calls.append(time.sleep(0.002))
        return keep_windows(*step)

    problem = windows_as_a_rule(delivery_tour(0, 40), slow)
    assert ppcg.solve(problem, time_limit=0.1).status == "time_limit"
    assert ppcg.Pricer(problem).price(np.zeros(40), time_limit=0.1).status == "time_limit"
    assert len(calls) < 200


@pytest.mark.parametrize("call", [5, 5000])
def test_ctrl_c_ends_the_search(call):
    calls = []

    def press(*step):
        calls.append(None)
        if len(calls) == call:
            signal.raise_signal(signal.SIGINT)
        return keep_windows(*step)

    with pytest.raises(KeyboardInterrupt):
        ppcg.solve(windows_as_a_rule(delivery_tour(0, 40), press))
    assert len(calls) == call


@pytest.mark.parametrize("seed", range(4))
def test_the_survey_keeps_the_optimum_and_saves_labels(seed):
    problem = delivery_tour(seed, 30)
    restated = windows_as_a_rule(problem)
    surveyed, blind = (ppcg.solve(restated, Labeling(without), threads=1) for without in [(), ("survey",)])
    assert [surveyed.cost, blind.cost] == pytest.approx([ppcg.solve(problem).cost] * 2)
    assert surveyed.stats.labels < blind.stats.labels


def test_a_state_that_only_the_survey_reaches_may_fail():
    """Its walks ignore the resources, and here the table ends with the longest walk that they allow."""
    n, table = 8, np.zeros(5)
    steps = ppcg.Resource(arc=np.ones((n, n)), limit=4)
    problem = ppcg.Problem.from_matrix(np.ones((n, n)), 0, 0, [steps], -np.arange(n))

    def count(state, arc, tail, head, data):
        state[0] += 1
        return math.inf if head == 7 else table[int(state[0])]

    assert ppcg.solve(with_step(count, problem, compare="less")).cost == 4 - 6 - 5 - 4


def test_a_used_pricer_can_be_pickled():
    pricer, duals = ppcg.Pricer(windows_as_a_rule(delivery_tour(1, 14)), ng_sets=4), np.zeros(14)
    best = pricer.price(duals, effort="exact").bound
    assert pickle.loads(pickle.dumps(pricer)).price(duals, effort="exact").bound == pytest.approx(best)


@pytest.mark.parametrize("compare", [["more", "more", "equal"], ["less", "less", "equal"], "less"])
def test_a_wrong_compare_gets_a_true_counterexample(compare):
    n, rng = 9, np.random.default_rng(0)
    problem = ppcg.Problem.from_matrix(np.ones((n, n)), 0, n - 1)
    data = rng.integers(0, 5, problem.num_arcs), rng.integers(0, 4, n), rng.integers(0, 3, n), n - 1
    right = with_step(tire_drain_and_turn, problem, [0, 10, 0], ["less", "more", "equal"], data)
    assert rules.find_counterexample(right, parts=20) is None

    example = rules.find_counterexample(with_step(tire_drain_and_turn, problem, [0, 10, 0], compare, data))
    assert example.kept[-1] == example.dropped[-1] == example.rest[0]
    arc_of = {pair: arc for arc, pair in enumerate(map(tuple, problem.arcs.tolist()))}
    for state, cost in (example.kept_state, example.kept_cost), (example.dropped_state, example.dropped_cost):
        state, steps = list(state), zip(example.rest, example.rest[1:], strict=False)
        assert sum(tire_drain_and_turn(state, arc_of[step], *step, data) for step in steps) == cost
    assert example.kept_cost > example.dropped_cost
    assert "compare of rules[0] is wrong" in str(example)
