"""Our readers against the vrplib package, and against the published values of public files."""

from itertools import pairwise

import pytest
import vrplib

import ppcg

from ..samples import SHARED, content_of, matrix_of, needs_shared

FORMATS = SHARED / "formats"


@needs_shared
def test_oplib_optimum():
    assert ppcg.solve(ppcg.read(SHARED / "oplib" / "att48-gen1-50.oplib")).cost == -31


@needs_shared
def test_public_files_agree_with_vrplib():
    for path in [*FORMATS.glob("*.vrp"), *FORMATS.glob("*.vrptw"), *(SHARED / "vrp").glob("*1.txt")]:
        instance = vrplib.read_instance(path, "solomon" if path.suffix == ".txt" else "vrplib")
        assert content_of(ppcg.Problem.from_vrplib(instance)) == content_of(ppcg.read(path)), path


@needs_shared
@pytest.mark.parametrize(
    ("name", "rounding", "cost"),
    [
        ("E-n13-k4", None, 247),
        ("ORTEC-n242-k12", None, 123750),
        ("X-n101-k25", None, 27591),
        ("CMT6", "none", 555.43),
    ],
)
def test_published_routes_have_their_cost(name, rounding, cost):
    distance = matrix_of(ppcg.read(FORMATS / f"{name}.vrp", rounding=rounding))
    routes = vrplib.read_solution(FORMATS / f"{name}.sol")["routes"]
    assert round(sum(distance[arc] for route in routes for arc in pairwise([0, *route, 0])), 2) == cost


@needs_shared
def test_lkh_scale_matches_solomon():
    scaled, solomon = ppcg.read(FORMATS / "C101.25.3.vrptw"), ppcg.read(SHARED / "vrp" / "C101.txt")
    assert (matrix_of(scaled) == matrix_of(solomon)[:26, :26]).all()
    assert (scaled.resources[1].node == solomon.resources[1].node[:26]).all()


@needs_shared
def test_pathwyse_optima():
    toy = ppcg.solve(ppcg.read(FORMATS / "toy.txt"), "labeling")
    assert (toy.cost, toy.path) == (-10435, [0, 2, 1, 4])
    assert ppcg.solve(ppcg.read(next(FORMATS.glob("Loggi-*"))), "labeling").cost == -49400


@needs_shared
def test_pickup_and_delivery_is_refused_by_name():
    with pytest.raises(ppcg.InputError, match="PICKUP_AND_DELIVERY_SECTION"):
        ppcg.read(FORMATS / "cdp101.vrpspdtw")
