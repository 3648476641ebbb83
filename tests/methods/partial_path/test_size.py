import numpy as np
import pytest

import ppcg
from ppcg import PartialPath, Problem, Resource
from ppcg.methods.search import Search

from ...oracle import feasible_paths
from ..links.settings import SETTINGS, fitted, problems


@pytest.mark.parametrize("name", [name for name in SETTINGS if not name.startswith("cut")])
def test_every_path_splits_into_pieces(name):
    checked = 0
    for problem in problems(40):
        if not (method := fitted(SETTINGS[name], problem)):
            continue
        network = Search(problem).network
        rule = method._piece_size(problem, network)
        for path in feasible_paths(problem)[::5]:
            sizes = rule.of_arc[np.searchsorted(network.origin, path)].tolist()
            fewest = [0]  # pieces, for each prefix of the path
            for end in range(1, len(sizes) + 1):
                starts = [k for k in range(end) if is_piece(rule, sizes[k:end], end - k == len(sizes))]
                fewest.append(1 + min((fewest[k] for k in starts), default=np.inf))
            assert fewest[-1] <= rule.count
            checked += 1
    assert checked > 100


def is_piece(rule, sizes, is_whole):
    small_enough = sum(sizes) <= rule.most and sum(sizes[:-1]) <= rule.most_before_last
    return small_enough and len(sizes) <= rule.most_arcs and (is_whole or sum(sizes) >= rule.least)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"bounded_on": 3}, "bounded_on"),
        ({"bounded_on": "fuel"}, "'fuel', not .* resources"),
        ({"bounded_on": "charge"}, "negative consumption"),
        ({"bounded_on": "toll"}, "no limit"),
        ({"leave_out": "middle"}, "leave_out"),
        ({"subset_rows": "yes"}, "subset_rows"),
        ({"pieces": 0}, "pieces must be at least 1"),
        ({"max_size": 2.5}, "max_size must be a whole number"),
        ({"min_size": None}, "min_size"),
        ({"min_size": 3, "max_size": 4}, "could lose a path.*at least 5"),
        ({"pieces": 1, "max_size": 2}, "could lose a path, which may have 3 arcs"),
        ({"bounded_on": "load", "min_size": float("nan")}, "min_size must be a number"),
        ({"bounded_on": "load", "min_size": float("inf")}, "finite"),
        ({"bounded_on": "load", "max_size": 3}, "could lose a path.*need 4 of 'load'"),
        ({"bounded_on": "load", "max_size": 8, "pieces": 2}, "need 9 of"),
        ({"bounded_on": "load", "max_size": 7, "min_size": 2}, "need 8 of"),
    ],
)
def test_bad_settings_are_refused_by_name(settings, cause):
    resources = [
        Resource("load", arc=[4, 3, 3], limit=10),
        Resource("charge", arc=[1, -1, 1], limit=5),
        Resource("toll", arc=[1, 1, 1]),
    ]
    problem = Problem(4, [(0, 1), (1, 2), (2, 3)], [1, 1, 1], 0, 3, resources)
    with pytest.raises(ppcg.InputError, match=cause):
        ppcg.solve(problem, PartialPath(**settings))
