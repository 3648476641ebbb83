"""Every name, argument, flag, key and exit code of each release is still there."""

import json

import pytest

import ppcg

from .record import DUALS, TOUR, samples
from .surface import _signature, describe, losses


def test_nothing_is_lost(release):
    stored = json.loads((release / "surface.json").read_text())
    assert losses(stored, describe(samples().values())) == []


@pytest.mark.parametrize(
    ("later", "is_a_break"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, c=2, d=3, *, e=4: 0, False),
        (lambda a, b=1: 0, True),
        (lambda a, d=0, b=1, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, /, b=1, *, c=2: 0, True),
        (lambda a, b=5, *, c=2: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_a_break_is_told_from_an_addition(later, is_a_break):
    assert bool(losses(_signature(lambda a, b=1, *, c=2: 0), _signature(later))) == is_a_break


def test_lists_of_paths_take_the_arguments_that_their_signatures_hide():
    pricer = ppcg.Pricer(ppcg.Problem(**TOUR))
    master = {
        "fleet_dual": 2,
        "arc_duals": [0.25] * pricer.problem.num_arcs,
        "forbidden_arcs": [20],
        "forced_arcs": [6],
        "subset_rows": [ppcg.SubsetRow(["Zoë", 7, ("dock", 2)], -1)],
        "time_limit": 60,
    }
    best = pricer.price(DUALS, 1, effort="exact", **master).paths[0].reduced_cost
    assert best != pricer.price(DUALS, 1, effort="exact").paths[0].reduced_cost
    assert pricer.k_best(DUALS, 1, **master).paths[0].reduced_cost == best
    assert pricer.paths_below(DUALS, 0, **master).paths[0].reduced_cost == best


def test_builders_take_the_arguments_that_their_signatures_hide():
    details = {name: TOUR[name] for name in ("node_labels", "coordinates", "name", "comment", "metadata")}
    from_matrix = ppcg.Problem.from_matrix([[1] * 5] * 5, 0, 0, **details)
    replaced = ppcg.Problem(1, [], [], 0, 0).replace(**TOUR, resources=[])
    for problem in from_matrix, replaced:
        assert problem.coordinates.tolist() == TOUR["coordinates"]
        assert all(getattr(problem, name) == TOUR[name] for name in details.keys() - {"coordinates"})
