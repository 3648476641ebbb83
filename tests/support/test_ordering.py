import subprocess
import sys

import numpy as np
import pytest

from ppcg._support.ordering import distinct, median


@pytest.mark.parametrize("count", range(1, 9))
def test_they_agree_with_numpy(count):
    values = np.random.default_rng(count).choice([-3.5, 0, 1, 2, 7, np.inf], count)
    assert median(values) == np.median(values)
    assert distinct(values).tolist() == np.unique(values).tolist()
    assert distinct(values[:0]).tolist() == []


def test_a_first_call_of_labeling_imports_nothing_of_numpy():
    program = """
import sys, ppcg
before = set(sys.modules)
time = ppcg.Resource(arc=[[1] * 4] * 4, windows=[(0, 9)] * 4)
for cost in (1, -1):
    for rules in ([], [ppcg.rules.Pairs([(1, 2)])]):
        problem = ppcg.Problem.from_matrix([[cost] * 4] * 4, 0, 3, [time], rules=rules)
        ppcg.solve(problem)
        ppcg.Pricer(problem).price([0, 1, 1, 0], forced_arcs=[(1, 2)])
print(*(name for name in sys.modules.keys() - before if name.startswith("numpy")))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], check=True, capture_output=True, text=True, timeout=60
    )
    assert done.stdout.split() == []
