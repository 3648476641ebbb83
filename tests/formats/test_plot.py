"""Pictures."""

import pytest

import ppcg

from .. import oracle
from ..samples import EXAMPLE

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def test_the_picture_shows_the_result():
    problem = ppcg.read(EXAMPLE)
    result = ppcg.solve(problem, "labeling")
    chart, load, time, history = ppcg.plot(problem, result).axes
    assert chart.lines[1].get_xydata().tolist() == problem.coordinates[result.path].tolist()
    assert list(load.lines[0].get_ydata()) == result.usage["load"]
    assert list(load.lines[1].get_ydata()) == [100, 100]
    windows = [segment[:, 1].tolist() for segment in time.collections[0].get_segments()]
    assert windows == problem.resources[1].windows[result.path].tolist()
    assert all(low <= at <= high for at, (low, high) in zip(time.lines[1].get_ydata(), windows, strict=True))
    assert [line.get_ydata()[-1] for line in history.lines] == [result.cost, result.bound]


def test_names_are_not_formulas(tmp_path):
    text = r"$\oops{$"
    resources = [ppcg.Resource(text, arc=[1], minimum=1, windows=[(0, 1), (0, float("inf"))])]
    details = {"name": text, "node_labels": [text, "b"], "coordinates": [(0, 0), (1, 1)]}
    problem = ppcg.Problem(2, [(0, 1)], [0], 0, 1, resources, **details)
    ppcg.plot(problem, ppcg.solve(problem, "labeling"), tmp_path / "picture.svg")
    assert text in (tmp_path / "picture.svg").read_text(encoding="utf-8")


def test_no_path_and_no_map(tmp_path):
    problem = ppcg.Problem(2, [], [], 0, 1, [ppcg.Resource(limit=1)])
    assert len(ppcg.plot(problem, ppcg.solve(problem, "labeling"), tmp_path / "picture.pdf").axes) == 1


def test_a_result_of_another_problem_is_refused():
    with pytest.raises(ppcg.InputError, match="not of this problem"):
        ppcg.plot(ppcg.read(EXAMPLE), ppcg.solve(oracle.random_tour(0), "labeling"))
