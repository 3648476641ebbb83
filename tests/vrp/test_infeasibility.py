import json
import math
import pickle
import re

import numpy as np

import ppcg
from ppcg import Problem, Resource
from ppcg.cli import main
from ppcg.vrp import solve_root

from ..samples import ROOT
from .fleets import SQUARE, TWO_PER_ROUTE, cheapest_routes, lp_value, random_fleet


def test_the_cause_is_the_true_one():
    seen = set()
    for problem in map(random_fleet, range(150)):
        if lp_value(problem) < math.inf:
            continue
        cause = solve_root(problem).cause
        unreached = set(range(problem.num_nodes)).difference([problem.source], *cheapest_routes(problem))
        if unreached:
            names = problem.node_labels or range(problem.num_nodes)
            assert cause.startswith("no feasible route reaches customer")
            assert set(re.split("[:;]", cause)[0].split(maxsplit=5)[5].split(", ")) <= {
                repr(names[v]) for v in unreached
            }
        elif lp_value(problem.replace(metadata=None)) < math.inf:
            assert cause.startswith(f"a fleet of {problem.metadata['vehicles']} ")
        else:
            assert "too small" not in (cause or "")
        seen.add(cause and cause.split()[1])
    assert seen >= {"feasible", "fleet"}


def test_the_fleet_is_not_blamed_where_no_fleet_would_do():
    through_1 = Problem(4, [(0, 1), (1, 2), (1, 3), (2, 0), (3, 0)], [1] * 5, 0, 0)
    root = solve_root(through_1, vehicles=1)
    assert (root.status, root.cause) == ("infeasible", None)


def test_a_customer_also_goes_by_its_number_in_the_file():
    problem = Problem.from_matrix(SQUARE, 0, 0, [Resource(node=[0, 1, 3, 1], limit=2)])
    cause = solve_root(problem.replace(metadata={"first_node": 1})).cause
    assert cause.startswith("no feasible route reaches customer 2 (node 3 of the file): resource")


def test_the_command_names_the_cause(capsys):
    command = ["vrp", str(ROOT / "examples" / "routing.txt"), "--vehicles", "2"]
    cause = ppcg.vrp.solve(ppcg.read(command[1]), vehicles=2).cause
    assert cause.startswith("a fleet of 2 is too small to serve every customer: in all, resource 'load'")
    assert main(command) == 0
    assert f"cause       {cause}\n" in capsys.readouterr().out
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cause"] == cause


def test_a_result_pickled_without_a_cause_opens():
    root = solve_root(ppcg.Problem.from_matrix(SQUARE, 0, 0, [TWO_PER_ROUTE]))
    older = pickle.loads(pickle.dumps(root))
    del vars(older)["cause"]
    opened = pickle.loads(pickle.dumps(older))
    assert (opened, repr(opened), opened.cause) == (root, repr(root), None)


def test_the_fleet_is_blamed_only_if_a_larger_one_has_a_plan():
    """Three customers cannot be split into pairs, though the LP can do it with any fleet."""
    in_pairs = Problem.from_matrix(np.ones((4, 4)), 0, 0, [Resource(node=[0, 1, 1, 1], limit=2, minimum=2)])
    result = ppcg.vrp.solve(in_pairs, vehicles=2)
    assert (result.status, result.cause) == ("infeasible", None)
    apart = Problem.from_matrix(np.ones((4, 4)), 0, 0, [Resource(node=[0, 6, 6, 6], limit=10)])
    assert ppcg.vrp.solve(apart, vehicles=2).cause.startswith("a fleet of 2 is too small")


def test_a_solve_names_the_stop_the_types_and_the_resource():
    names, dry = ["Depot", "Bakery", "Fish shop"], np.ones((3, 3))
    dry[2, :] = dry[:, 2] = np.inf
    van = Problem.from_matrix(dry, 0, 0, node_labels=names)
    reefer = Problem.from_matrix(
        np.ones((3, 3)), 0, 0, [Resource("kg", node=[0, 1, 9], limit=5)], node_labels=names
    )
    types = [ppcg.vrp.VehicleType(van, 50, name="van"), ppcg.vrp.VehicleType(reefer, name="reefer")]
    cause = ppcg.vrp.solve(ppcg.vrp.Instance(types)).cause
    assert all(f"'{name}'" in cause for name in ("Fish shop", "van", "reefer", "kg"))
