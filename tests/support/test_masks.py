"""True and False are never read as 1 and 0 where nodes or arcs are named."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import ppcg
from ppcg import Pricer, Problem, SubsetRow

SQUARE = Problem.from_matrix([[0, 5, 5, 6], [5, 0, 1, 3], [5, 1, 0, 2], [6, 3, 2, 0]], 0, 0)
FORMS = {
    "list": lambda mask: mask.tolist(),
    "array": lambda mask: mask,
    "NumPy's in a tuple": tuple,
    "generator": lambda mask: (flag for flag in mask.tolist()),
    "objects": lambda mask: mask.astype(object),
    "masked array": np.ma.array,
    "Series": pd.Series,
    "nullable Series": lambda mask: pd.Series(mask, dtype="boolean"),
    "mixed": lambda mask: [2, *mask.tolist()],
    "dict": lambda mask: dict(enumerate(mask.tolist())),
    "matrix": lambda mask: np.outer(mask, mask),
    "nested lists": lambda mask: np.outer(mask, mask).tolist(),
    "two columns": lambda mask: list(zip(mask, ~mask, strict=True)),
    "DataFrame": lambda mask: pd.DataFrame(np.outer(mask, mask)),
}


@pytest.mark.parametrize("labels", [None, [3, 2, 1, 0]])
@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_masks_are_refused(form, labels):
    problem = SQUARE.replace(node_labels=labels)
    price, duals = Pricer(problem).price, [0, 20, 6, 4]
    arcs, nodes = problem.arcs[:, 1] == 1, np.array([False, True, True, False])
    for attempt in (
        lambda: price(duals, forbidden_arcs=form(arcs)),
        lambda: price(duals, forced_arcs=form(arcs)),
        lambda: price(duals, subset_rows=[SubsetRow(form(nodes), -1)]),
        lambda: price(duals, subset_rows=[SubsetRow([1, 2], -1, form(nodes))]),
        lambda: Pricer(problem, ng_sets=[form(nodes) for _ in range(4)]),
    ):
        with pytest.raises(ppcg.InputError, match=r"True and False|names no node.*True"):
            attempt()


def test_the_way_out_works():
    into_1 = np.flatnonzero(SQUARE.arcs[:, 1] == 1)
    paths = Pricer(SQUARE).price([0, 20, 9, 9], forbidden_arcs=into_1).paths
    assert paths and not any(1 in path.nodes for path in paths)


def test_matrices_of_flags():
    flags = ~np.eye(4, dtype=bool)
    for matrix in (flags, pd.DataFrame(flags), sparse.csr_array(flags), sparse.dok_array(flags)):
        with pytest.raises(ppcg.InputError, match=r"True and False|sparse"):
            Pricer(SQUARE, ng_sets=matrix)
    with pytest.raises(ppcg.InputError, match="nonzero"):
        Pricer(SQUARE).price([0] * 4, forbidden_arcs=sparse.csr_array(flags))


@pytest.mark.parametrize("arcs", [[(False, True)], [(0, True)], pd.DataFrame({"u": [0], "v": [True]})])
def test_flags_are_no_ends_of_arcs(arcs):
    with pytest.raises(ppcg.InputError, match="True and False"):
        Problem(2, arcs, [1], 0, 1)


def test_flags_may_be_labels():
    pricer = Pricer(Problem(2, [(0, 1)], [1], 0, 1, node_labels=[False, True]))
    assert pricer.price({True: 5}, forced_arcs=[(False, True)]).paths[0].reduced_cost == -4
