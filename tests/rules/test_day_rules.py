"""Reload, Release, Windows, Break and RideTime: cases worked by hand, the ways to give them, and refusals."""

import json
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ppcg
from ppcg import Problem, Resource, vrp
from ppcg.cli import main
from ppcg.rules import Break, Duration, Lateness, Pairs, Release, Reload, RideTime, Windows


def line(*rules, windows=None, service=2, n=5):
    """One path, whose arcs take 10 each."""
    arcs, windows = [(v, v + 1) for v in range(n - 1)], windows or {}
    inner = np.r_[0, np.ones(n - 2), 0]
    time = Resource(
        "time", [10] * (n - 1), service * inner, windows=[windows.get(v, (0, 500)) for v in range(n)]
    )
    return Problem(
        n, arcs, [1] * (n - 1), 0, n - 1, [time, Resource("kg", node=4 * inner, limit=12)], rules=rules
    )


def reports(*rules, **more):
    return ppcg.solve(line(*rules, **more)).rules


def test_a_ride_makes_the_vehicle_wait_before_the_pickup():
    _, ride = reports(Pairs([(1, 3)]), RideTime("time", 25), windows={3: (100, 110)})
    assert ride["schedule"] == [0, 73, 85, 100, 112]
    assert ride["ride"] == [None, None, None, 25, None]
    assert not reports(Pairs([(1, 3)]), RideTime("time", 25), windows={1: (0, 72), 3: (100, 110)})


def test_a_late_start_puts_the_break_before_the_shift():
    pause, shift = reports(Break("time", (20, 25), 30), Duration("time", cost=1))
    assert (pause["start"], pause["end"], pause["stops_before"]) == (20, 50, 0)
    assert (shift["departure"], shift["duration"]) == (50, 46)


def test_a_break_may_cut_an_arc_but_no_service():
    fixed = {0: (0, 0), 1: (10, 10)}
    (pause,) = reports(Break("time", (15, 15), 7), windows=fixed)
    assert (pause["stops_before"], pause["schedule"]) == (2, [0, 10, 29, 41, 53])
    assert not reports(Break("time", (11, 11), 7), windows=fixed)


def test_a_break_after_the_end_need_not_fit_the_targets_window():
    pause, shift = reports(Break("time", (0, 60), 30), Duration("time", 46), windows={0: (0, 0), 4: (0, 46)})
    assert (pause["start"], pause["stops_before"], shift["duration"]) == (46, 5, 46)


def test_breaks_do_not_overlap_and_go_in_any_order():
    late, early = reports(Break("time", (0, 40), 30), Break("time", (5, 10), 30), windows={0: (0, 0)})
    assert (early["start"], late["start"]) == (5, 35)


def test_a_release_holds_up_its_own_trip_alone():
    reload, release = reports(Reload([2], "kg"), Release("time", [0, 5, 0, 60, 0]))
    assert release["schedule"] == [5, 15, 60, 72, 84]
    assert (reload["trip"], reload["loads"]) == ([0, 0, 0, 1, 1], {"kg": [8, 4]})


def test_a_reload_is_checked_before_it_empties():
    assert ppcg.solve(line(Reload([3], ["kg"]), n=7)).usage["kg"] == [0, 4, 8, 0, 4, 8, 8]
    assert ppcg.solve(line(Reload([4], ["kg"]), n=7)).status == "infeasible"


def test_the_shortest_shift_may_take_a_later_window():
    _, shift = reports(Windows("time", {1: [(10, 12), (80, 90)]}), Duration("time"), windows={3: (120, 130)})
    assert (shift["departure"], shift["duration"]) == (80, 52)


def test_a_clock_of_unix_times_keeps_its_digits():
    t = 1_800_000_000
    windows = {v: (t, t + 500) for v in range(5)} | {0: (0, t + 0.25), 3: (t + 100.5, t + 110)}
    rules = (
        Pairs([(1, 3)]),
        RideTime("time", 25.25),
        Break("time", (t + 20, t + 30), 3),
        Duration("time", cost=1),
    )
    assert ppcg.solve(line(*rules, windows=windows)).cost == pytest.approx(4 + 112.25, abs=1e-6)


EVERYTHING = (
    Pairs([(1, 3)]),
    Reload([2], ["kg"]),
    Release("time", [None, 5, None, 40, None]),
    Windows("time", {1: [(None, 3), (30, 45)]}),
    Break("time", (45, 50), 5),
    RideTime("time", [30]),
    Duration("time", 100, 1),
)


def test_labels_graphs_and_pandas_give_the_same():
    names, expected = list("abcde"), ppcg.solve(line(*EVERYTHING))
    assert expected.rules[-1]["schedule"] == [20, 30, 42, 59, 71]
    graph = nx.DiGraph()
    for name, inner in zip(names, [0, 1, 1, 1, 0], strict=True):
        graph.add_node(name, service=2 * inner, kg=4 * inner, window=(0, 500))
    nx.add_path(graph, names, weight=1)
    graph.nodes["b"].update(to="d", ready=5, slots=[(None, 3), (30, 45)], ride=30)
    graph.nodes["c"]["tip"], graph.nodes["d"]["ready"] = True, 40
    resources = [Resource("time", 10, "service", windows="window"), Resource("kg", node="kg", limit=12)]
    pause, shift = EVERYTHING[4], EVERYTHING[6]
    by_attribute = [
        *(Pairs("to"), Reload("tip", "kg"), Release("time", "ready"), Windows("time", "slots")),
        *(pause, RideTime("time", "ride"), shift),
    ]
    slots = pd.Series({"e": np.nan, "b": [(None, 3), (30, 45)]})
    by_series = [
        *(Pairs({"b": "d"}), Reload(["c"], "kg"), Release("time", pd.Series([0, 40, 0, 5, 0], names[::-1]))),
        *(Windows("time", slots), pause, RideTime("time", pd.Series({"b": 30})), shift),
    ]
    for problem in (
        Problem.from_networkx(graph, "a", "e", resources, rules=by_attribute),
        Problem.from_networkx(graph, "a", "e", resources, rules=by_series),
        line().replace(node_labels=names).replace(rules=by_series),
    ):
        result = ppcg.solve(problem)
        assert (result.cost, result.rules[1:]) == (expected.cost, expected.rules[1:])


def test_printing_json_and_the_plot_show_the_schedule(tmp_path, capsys):
    problem = line(*EVERYTHING)
    result = ppcg.solve(problem)
    assert "Break: start 45, end 50" in str(result) and "kg by trip 8, 4" in str(result)
    assert str(result).count("schedule") == 1
    assert result.usage["time"] == [20, 32, 44, 61, 71]
    ppcg.write(problem, tmp_path / "day.json")
    assert main(["solve", str(tmp_path / "day.json"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["rules"] == list(result.rules)
    panels = {axes.get_ylabel(): axes for axes in ppcg.plot(problem, result).axes}
    legend = {name: [text.get_text() for text in panels[name].get_legend().texts] for name in ("time", "kg")}
    assert {"break", "release", "window"} <= set(legend["time"]) and "end of a trip" in legend["kg"]
    assert [bar.get_height() for bar in panels["ride time"].patches] == [0, 0, 0, 27, 0]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([Reload([0], ["kg"])], "the source, node 0, cannot be a reload; add a copy"),
        ([Reload([1], ["tons"])], "unknown resource 'tons'"),
        ([Reload([1], 3)], "resources must be a list"),
        ([Pairs([(1, 2)]), Reload([2], "kg")], "both repeatable and in a pair"),
        ([Duration("time"), Reload([1], "time")], "Duration: Reload empties the resource 'time'"),
        ([Release("time", [1, 2])], "Release: times .*5"),
        ([Release("time", math.inf)], "the time of node 0 is inf"),
        ([Release("time", math.nan)], "times"),
        ([Windows("time", [(1, 2)])], "must be a dict from nodes"),
        ([Windows("time", {7: [(1, 2)]})], "node 7, but the nodes are"),
        ([Windows("time", {1: []})], r"windows\[1\] is empty"),
        ([Windows("time", {1: [(1, 2), (5, 4)]})], r"windows\[1\]\[1\] is empty: \[5.0, 4.0\]"),
        ([Windows("time", {1: [(1, 2, 3)]})], r"must be \(earliest, latest\)"),
        ([Windows("time", {1: [("8:00", "9:00")]})], r"windows\[1\]\[0\]"),
        ([Break("time", 660, 30)], "window must be a list"),
        ([Break("time", (1, math.nan), 30)], "NaN"),
        ([Break("time", (1, 2), -1)], "length must be at least 0"),
        ([Break("time", (1, 2), math.inf)], "length must be finite"),
        ([Break("time", (0, 99), 1)] * 6, "5 may share a time"),
        ([Break("time", (0, 9), 1), Lateness("time", 0)], "Break and Lateness on one resource"),
        ([Lateness("time", 0), Windows("time", {})], "Windows and Lateness on one resource"),
        ([RideTime("time", 5)], "limits the rides of Pairs, but the problem has no such rule"),
        ([RideTime("time", [5, 5]), Pairs([(1, 2)])], r"limit must have shape \(1,\)"),
        ([RideTime("time", [-5]), Pairs([(1, 2)])], "the limit of the pickup 1 is negative"),
        ([RideTime("time", {2: 5}), Pairs([(1, 2)])], "node 2, which is no pickup"),
    ],
)
def test_refusals(rules, message):
    with pytest.raises(ppcg.InputError, match=message):
        line(*rules)


@pytest.mark.parametrize(
    ("resource", "message"),
    [
        (Resource("time", node=[0, -1, 0, 0, 0]), "negative consumption"),
        (Resource("time", minimum=3), "a minimum"),
    ],
)
def test_a_schedule_needs_a_true_clock(resource, message):
    with pytest.raises(ppcg.InputError, match=message):
        line().replace(resources=[resource], rules=[Break("time", (0, 9), 1)])


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            [Windows("time", {2: [(0, 5), (8, 9)]})],
            "stop 2.*under Windows, 'time' is at least 22, but .* by 9",
        ),
        ([Release("time", [0, 0, 0, 490, 0])], "under Release, 'time' is at least 512"),
        (
            [Pairs([(1, 3)]), RideTime("time", 21)],
            "stop 3.*RideTime of 'time' is at least 22, .* limit of 21",
        ),
        ([Break("time", (0, 0), 600)], "under Break, 'time' is at least|room for each Break"),
    ],
)
def test_a_route_that_breaks_one_is_told_why(rules, message):
    with pytest.raises(ppcg.InputError, match=message):
        vrp.evaluate(vrp.Instance([vrp.VehicleType(line(*rules))]), [[0, 1, 2, 3, 4]])
