"""Whatever stands in for an argument of a public call, it works or is an InputError."""

import math
import warnings
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import ppcg
from ppcg import InputError, Problem, Resource, rules, vrp

ONES = np.ones((3, 3))
ODD = {
    "a 0-d array": lambda: np.array(3),
    "a 0-d object array": lambda: np.array(None),
    "a huge number": lambda: 10**400,
    "an unprintable number": lambda: 10**5000,
    "an unprintable negative number": lambda: -(10**5000),
    "a large number": lambda: 2**63,
    "NaN": lambda: math.nan,
    "minus infinity": lambda: -math.inf,
    "a complex number": lambda: 1j,
    "a Decimal": lambda: Decimal("1.5"),
    "a huge fraction": lambda: Fraction(10**400, 3),
    "True": lambda: True,
    "text": lambda: "abc",
    "bytes": lambda: b"\0",
    "None": lambda: None,
    "an object": object,
    "a class": lambda: list,
    "a generator": lambda: (v for v in (1, 2)),
    "an empty list": list,
    "an array": lambda: np.array([1, 2]),
    "a set": lambda: {1, 2},
    "a dict": lambda: {1: [2]},
    "a dict of a huge number": lambda: {10**5000: 10**5000},
    "a deep list": lambda: [[[1, 2]], [[1]]],
    "a deep tuple": lambda: (([1], 2),),
    "a list of None": lambda: [None] * 3,
    "a list of text": lambda: ["a", "b", "c"],
    "a list of 0-d arrays": lambda: [np.array(1), np.array(2)],
    "a list of lists of 0-d arrays": lambda: [[np.array(1), np.array(2)]],
    "a list of huge numbers": lambda: [10**5000] * 3,
    "a pair of huge numbers": lambda: (10**400, None),
    "lists of huge numbers": lambda: [[10**5000, 1]],
    "lists of NaN": lambda: [[math.nan, math.inf]],
}


def ruled(rule):
    return lambda **given: Problem.from_matrix(
        ONES, 0, 0, [Resource("time", arc=ONES)], rules=[rule(**given)]
    )


def doors():
    """By name: a call, arguments with which it works, and the names of its other arguments."""
    problem = Problem.from_matrix(ONES, 0, 0, coordinates=ONES[:, :2])
    labelled = problem.replace(node_labels=["x", "y", "z"])
    graph, routed = nx.complete_graph(3), vrp.solve(problem, threads=1)
    limits, details = "time_limit threads memory_limit", "node_labels coordinates name comment metadata"
    parts, ends = "resources node_costs rules", {"source": 0, "target": 0}
    bounds = "name arc node limit minimum windows"
    arrays = {"num_nodes": 2, "arcs": [(0, 1), (1, 0)], "costs": [1, 1], **ends}
    steering = "seed gap cutoff node_limit work_limit"
    master = (
        "fleet_dual arc_duals forbidden_arcs forced_arcs subset_rows together apart farkas time_limit stop"
    )
    pricer, duals = ppcg.Pricer(problem, threads=1), {"duals": [0, 0, 0]}
    return {
        "Problem": (Problem, arrays, f"{parts} {details}"),
        "replace": (labelled.replace, {}, f"num_nodes arcs costs source target {parts} {details}"),
        "from_matrix": (Problem.from_matrix, {"cost": ONES, **ends}, f"{parts} {details}"),
        "from_networkx": (Problem.from_networkx, {"graph": graph, "cost": 1, **ends}, f"{parts} coordinates"),
        "from_vrplib": (Problem.from_vrplib, {"instance": {}}, "rounding duals"),
        "Resource": (lambda **given: labelled.replace(resources=[Resource(**given)]), {}, bounds),
        "Resource of a matrix": (
            lambda **given: Problem.from_matrix(ONES, 0, 0, [Resource(**given)]),
            {},
            bounds,
        ),
        "Resource of a graph": (
            lambda **given: Problem.from_networkx(graph, 0, 0, [Resource(**given)], cost=1),
            {},
            bounds,
        ),
        "Groups": (ruled(rules.Groups), {}, "groups"),
        "Groups by label": (lambda groups: labelled.replace(rules=[rules.Groups(groups)]), {}, "groups"),
        "Pairs": (ruled(rules.Pairs), {}, "pairs"),
        "Repeatable": (ruled(rules.Repeatable), {}, "nodes"),
        "MixedLoad": (ruled(rules.MixedLoad), {"delivery": 1, "pickup": 1, "limit": 5}, ""),
        "Duration": (ruled(rules.Duration), {"resource": "time"}, "limit cost"),
        "Lateness": (ruled(rules.Lateness), {"resource": "time", "due": 1}, "cost"),
        "Custom": (ruled(rules.Custom), {"start": [0], "extend": lambda *_: 0}, "compare data"),
        "find_counterexample": (rules.find_counterexample, {"problem": problem}, "seed"),
        "solve": (ppcg.solve, {"problem": problem, "threads": 1}, f"method callback {limits}"),
        "solve_many": (ppcg.solve_many, {"problems": []}, f"method executor {limits}"),
        "BranchAndCut": (ppcg.BranchAndCut, {}, "capacity_cuts completion_bounds"),
        "PartialPath": (
            lambda **given: ppcg.solve(problem, ppcg.PartialPath(**given)),
            {},
            "bounded_on min_size max_size pieces subset_rows leave_out",
        ),
        "Pricer": (ppcg.Pricer, {"problem": problem}, "ng_sets threads memory_limit"),
        "price": (pricer.price, duals, f"max_paths effort threshold {master}"),
        "paths_below": (
            pricer.paths_below,
            duals | {"gap": 1},
            "max_paths one_per_set tallies elementary reports",
        ),
        "k_best": (pricer.k_best, duals | {"k": 1}, ""),
        "useless_arcs": (pricer.useless_arcs, duals | {"gap": 1}, ""),
        "fix_arcs": (pricer.fix_arcs, duals | {"gap": 1}, "fixing"),
        "SubsetRow": (
            lambda **given: pricer.price(**duals, subset_rows=[ppcg.SubsetRow(**given)]),
            {"nodes": [1, 2], "dual": -1},
            "memory weights divisor",
        ),
        "read": (ppcg.read, {"path": "problem.json"}, "rounding duals"),
        "write": (ppcg.write, {"problem": problem, "path": "out.json"}, ""),
        "plot": (ppcg.plot, {"problem": problem, "result": routed}, "path"),
        "VehicleType": (
            lambda **given: vrp.evaluate(vrp.Instance([vrp.VehicleType(**given)]), [[1, 2]]),
            {"problem": problem},
            "vehicles fixed_cost name",
        ),
        "Instance": (vrp.Instance, {"vehicle_types": [vrp.VehicleType(problem)]}, "optional name"),
        "vrp.solve": (
            vrp.solve,
            {"problem": problem, "threads": 1},
            f"vehicles initial callback seed gap cutoff node_limit work_limit {limits}",
        ),
        "vrp.solve_root": (
            vrp.solve_root,
            {"problem": problem},
            f"vehicles pricer integer callback ng_sets {limits}",
        ),
        "vrp.solve_many": (vrp.solve_many, {"problems": []}, f"executor {limits} {steering}"),
        "vrp.evaluate": (vrp.evaluate, {"instance": problem, "routes": [[1, 2]]}, "vehicle_types"),
        "Column": (
            lambda **given: vrp.evaluate(problem, [ppcg.Column(cost=0, reduced_cost=0, **given)]),
            {"nodes": [0, 1, 2, 0], "arcs": [0, 3, 4]},
            "",
        ),
        "vrp.read": (vrp.read, {"path": "problem.json"}, "rounding"),
        "vrp.write": (vrp.write, {"instance": problem, "path": "out.json"}, ""),
        "vrp.read_result": (vrp.read_result, {}, "path"),
        "vrp.write_result": (vrp.write_result, {"result": routed, "path": "out.json"}, ""),
        "vrp.read_solution": (
            vrp.read_solution,
            {"instance": problem, "path": "a.sol"},
            "",
        ),
        "vrp.write_solution": (
            vrp.write_solution,
            {"problem": problem, "result": routed, "path": "a.sol"},
            "",
        ),
        "vrp.plot": (vrp.plot, {"problem": labelled, "result": routed}, "path"),
    }


DOORS = doors()


@pytest.mark.parametrize("door", DOORS)
def test_odd_arguments_are_input_errors(door, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = Problem.from_matrix(ONES, 0, 0)
    ppcg.write(problem, "problem.json")
    (tmp_path / "a.sol").write_text("Route #1: 1 2\n")
    (call, arguments, others), raw = DOORS[door], []
    for name in dict.fromkeys([*arguments, *others.split()]):
        for what, make in ODD.items():
            if name in ("callback", "stop", "cost", "arc") and what == "a class":
                continue  # what the user's own function raises comes out
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    call(**arguments | {name: make()})
            except InputError:
                pass
            except Exception as error:
                raw.append(f"{name}={what}: {error!r}")
    assert not raw


def test_a_figure_must_be_one():
    problem = Problem.from_matrix(ONES, 0, 0, coordinates=ONES[:, :2])
    for module in (ppcg, vrp):
        with pytest.raises(InputError, match="figure must be a matplotlib Figure"):
            module.plot(problem, module.solve(problem), figure=np.array(3))
