"""Variables, totals, constraints and visits as users meet them."""

import copy
import json
import math
import pickle
import traceback
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ppcg import InputError, Problem, vrp
from ppcg.vrp import Instance, Total, Variable, VehicleType

from ..fleets import SQUARE, TWO_PER_ROUTE
from .linked import case

VAN = VehicleType(Problem.from_matrix(SQUARE, 0, 0, [TWO_PER_ROUTE]))
ROUTES, KM = Total(route=1), Total(arc=SQUARE, name="km")


def linked(*constraints, **more):
    return Instance([VAN], constraints=constraints, **more)


def test_expressions_combine_with_numbers_of_any_kind():
    x, y = Variable(name="x"), Variable(name="y")
    expression = sum([np.float64(2) * x, 3 - y / 4, -x, np.int64(1), True * KM])
    assert str(expression) == "x - 0.25 y + km + 4"
    assert str(np.float64(7) <= expression) == "x - 0.25 y + km >= 3"
    assert str(np.dot([1, 2], [x, y]) == 3) == "x + 2 y == 3"
    assert (x <= math.inf).upper == math.inf
    assert x != "x"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda x: x * KM, "product .* is not linear"),
        (lambda x: (x + 1) * (x + 1), "product .* is not linear"),
        (lambda x: 1 / x, "division .* is not linear"),
        (lambda x: x**2, "power .* is not linear"),
        (lambda x: x / 0, "zero"),
        (lambda x: 0 <= x <= 1, "no truth value"),
        (lambda x: bool(x == 1), "no truth value"),
        (lambda x: max(x, KM), "made by <=, >= or =="),
        (lambda x: x != 1, "made by <=, >= or =="),
        (lambda x: x + "1", "must be a Variable"),
        (lambda x: x <= math.nan, "must be a number"),
        (lambda x: Variable(2, 1), "no number lies between"),
        (lambda x: Variable(0.2, 0.8, integer=True), "no whole number"),
        (lambda x: Variable(cost=math.inf), "cost must be finite"),
        (lambda x: Total(types=0), "types must be a list"),
        (lambda x: Total(node=SQUARE), "node must be a dict by node or an array"),
        (lambda x: linked(Total(node=[1, 2]) <= x), r"constraints\[0\].*shape \(4,\)"),
        (lambda x: linked(Total(node={9: 1}) <= x), "9 is no node"),
        (lambda x: linked(Total(arc={1: 1}) <= x), "no pair"),
        (lambda x: linked(Total(arc=SQUARE * math.nan) <= x), "arc from 0 to 1 is NaN"),
        (lambda x: linked(Total(route=1, types=[1]) <= x), "there is no type 1"),
        (lambda x: Instance([VAN, VAN], constraints=[Total(arc=np.ones(12)) <= x]), "is for one type"),
        (lambda x: linked(x), r"constraints\[0\] .* no Constraint"),
        (lambda x: linked(sum([]) <= 1), "comparison of plain numbers"),
        (lambda x: Instance([VAN], constraints=x <= 1), "must be a list"),
        (lambda x: linked(visits={0: 2}), "no customer"),
        (lambda x: linked(visits={1: (3, 2)}), r"the most of visits\[1\]"),
        (lambda x: linked(visits={1: (1, 2)}, optional={1: -1}), "negative"),
        (lambda x: linked(variables=[Variable(cost=-1, name="gain")]), "without end.*gain"),
        (lambda x: linked(x >= Variable(cost=-1) + KM), "without end"),
        (lambda x: vrp.solve(linked(Variable(cost=-11) <= ROUTES, visits={1: (1, None)})), "without end"),
        (lambda x: vrp.solve(linked(), separate=3), "must be a function"),
        (lambda x: vrp.solve(linked(), separate=lambda _: [x <= 1]), "none of instance.variables"),
        (lambda x: vrp.solve(linked(), separate=lambda _: [1]), "answer of separate"),
        (lambda x: vrp.solve(linked(), branch_on=[KM / 1000]), "must be whole in every plan"),
        (lambda x: vrp.solve(linked()).value(x), "none of instance.variables"),
        (lambda x: vrp.solve(linked(KM <= 1)).value(KM), "has no plan"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make(Variable(name="x"))


def test_a_total_keeps_its_own_amounts_and_goes_by_labels():
    names, amounts = list("dabc"), np.array([9.0, 1, 2, 4])
    problem = Problem.from_matrix(SQUARE, 0, 0, [TWO_PER_ROUTE], node_labels=names)
    table = pd.DataFrame(SQUARE, names, names).iloc[::-1]
    totals = Total(node=amounts), Total(node=pd.Series(amounts, names)[::-1]), Total(arc=table)
    amounts[:] = 0
    assert list(map(vrp.solve(problem).value, totals)) == [25, 25, 23]


def test_a_cost_that_only_the_constraints_hold():
    gain, low = Variable(cost=-12), Variable(None, cost=1)
    result = vrp.solve(linked(gain <= ROUTES, low >= -KM / 2))
    assert (result.cost, result.values) == (-20, [3, -16])


def test_a_route_is_listed_as_often_as_it_is_driven():
    result = vrp.solve(linked(visits={1: 3, 2: (3, None), 3: (0, 0)}))
    assert (result.cost, result.unserved) == (33, [3])
    assert [sorted(route.nodes) for route in result.routes] == [[0, 0, 1, 2]] * 3
    assert vrp.solve(linked(ROUTES >= 150, visits={1: (1, None)})).cost == 149 * 10 + 12


def test_each_visit_short_of_the_least_has_its_price():
    instance = linked(visits={3: (3, 4)}, optional={3: 4})
    assert vrp.evaluate(instance, [[1, 2]]) == 11 + 3 * 4
    assert vrp.evaluate(instance, [[1, 3], [2, 3]]) == 27 + 4


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (linked(ROUTES >= 1, KM <= 20), r"break constraints\[1\] \(km <= 20\): its total is 23"),
        (
            linked(10 * Variable(upper=2, name="y") >= KM),
            r"no values .* constraints\[0\] \(km - 10 y <= 0\).* 23",
        ),
        (
            linked(KM >= 0, (z := Variable()) >= KM, z <= ROUTES),
            r"constraints\[1\] .* and constraints\[2\] .* together",
        ),
        (
            linked(2 * (Variable(0, 20, integer=True) + Variable(0, 20, integer=True)) == KM),
            r"constraints\[0\]",
        ),
        (linked(visits={1: (2, 3)}), "1 of the routes visit customer 1, but at least 2 must"),
        (linked(visits={3: 0}), "1 of the routes visit customer 3, but at most 0 may"),
    ],
)
def test_evaluate_names_what_cannot_be_met(instance, message):
    with pytest.raises(InputError, match=message):
        vrp.evaluate(instance, [[1, 2], [3]])


def test_evaluate_chooses_values_and_types():
    small, large = Variable(cost=3, integer=True), Variable(cost=7, integer=True)
    assert vrp.evaluate(linked(4 * small + 10 * large >= KM), [[1, 2], [3]]) == 23 + 17
    instance = Instance([VAN, replace(VAN, fixed_cost=5)], constraints=[Total(arc=SQUARE, types=[0]) <= 11])
    assert vrp.evaluate(instance, [[1, 2], [3]]) == 28


@pytest.mark.parametrize(
    ("instance", "separate", "cause"),
    [
        (linked(ROUTES >= 1, KM <= 22, KM >= 5), None, "no plan meets constraints[1] (km <= 22)"),
        (
            linked(ROUTES >= 3, (z := Variable(cost=1)) >= KM, KM <= 30),
            None,
            "constraints[2] (km <= 30) together",
        ),
        (linked(), lambda _: [KM <= 22], "no plan meets the constraints from separate"),
        (Instance([replace(VAN, vehicles=2)], visits={1: 3}), None, "customer 1 needs 3 visits, but only 2"),
        (Instance([replace(VAN, vehicles=2)], visits={1: 2, 2: 2}), None, "a fleet of 2 is too small"),
    ],
)
def test_causes(instance, separate, cause):
    result = vrp.solve(instance, separate=separate)
    assert result.status == "infeasible"
    assert cause in result.cause


def test_separate_sees_every_plan_before_it_is_accepted():
    shown = []

    def separate(point):
        shown.append((point.is_plan, point.value(KM), (point.flows * SQUARE).sum()))
        return [KM >= 24, KM >= 24]

    result = vrp.solve(linked(), separate=separate, initial=[[1, 2], [3]])
    assert (result.status, result.cost) == ("optimal", 24)
    assert all(by_total == pytest.approx(by_flows) for _, by_total, by_flows in shown)
    assert {now.cost for now in result.history} - {None} <= {km for is_plan, km, _ in shown if is_plan} - {23}


def test_a_constraint_that_breaks_an_accepted_plan_is_an_error():
    answers = iter([[]])
    with pytest.raises(InputError, match=r"\(km <= 30\) breaks a plan that separate accepted"):
        vrp.solve(linked(), separate=lambda _: next(answers, [KM <= 30]), initial=[[1], [2], [3]])


@pytest.mark.parametrize("error", [ZeroDivisionError, InputError])
@pytest.mark.parametrize("at_a_plan", [False, True])
def test_an_exception_in_separate_comes_out_with_its_traceback(error, at_a_plan):
    def faulty(point):
        if point.is_plan == at_a_plan:
            raise error("mine")

    with pytest.raises(error, match="mine") as caught:
        vrp.solve(linked(ROUTES >= 2.5), separate=faulty, threads=2)
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 7, 12, 13, 16, 17, 19])
def test_files_and_pickles_keep_everything(seed, tmp_path):
    instance = case(seed).instance
    result, path = vrp.solve(instance, threads=1), tmp_path / "saved.json"
    vrp.write(instance, path)
    text = path.read_text()
    for other in (
        vrp.read(path),
        pickle.loads(pickle.dumps(instance)),
        copy.deepcopy(instance),
        replace(instance),
    ):
        vrp.write(other, path)
        assert path.read_text() == text
        again = vrp.solve(other, threads=1)
        assert (again.cost, again.values, again.routes) == (result.cost, result.values, result.routes)
    vrp.write_result(result, path)
    assert vrp.read_result(path) == result


def test_a_result_that_was_read_back_needs_its_instance(tmp_path):
    free = Variable(None, cost=0.5)
    instance, path = linked(free >= Total(arc=np.where(np.eye(4), np.inf, SQUARE))), tmp_path / "saved.json"
    vrp.write_result(result := vrp.solve(instance), path)
    for other in vrp.read_result(path), pickle.loads(pickle.dumps(result)):
        with pytest.raises(InputError, match="needs its instance"):
            other.value(free)
        assert other.value(free + ROUTES, instance) == 25
    vrp.write(instance, path)
    assert result.value((opened := vrp.read(path)).variables[0], opened) == 23
    assert opened.variables[0].lower == -math.inf
    with ProcessPoolExecutor(1) as pool:
        assert vrp.solve_many([instance], executor=pool)[0].value(free) == 23


def test_an_instance_without_links_is_written_as_before(tmp_path):
    vrp.write(linked(), path := tmp_path / "saved.json")
    saved = json.loads(path.read_text())
    assert (list(saved), saved["version"]) == (["format", "version", "name", "optional", "vehicle_types"], 1)
    assert vrp.solve(linked()).values is None
