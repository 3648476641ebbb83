"""A small file in each format, and helpers for the tests of input and output."""

from pathlib import Path

import numpy as np
import pytest

import ppcg

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "data"
EXAMPLE = ROOT / "examples" / "delivery.vrp"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the benchmark data is not beside the checkout")

# The distances are 5, 10 and 2.5 from the depot, so that each rounding rule gives another matrix.
VRPLIB = """\
NAME : Café
COMMENT : four nodes, by hand
TYPE : VRPTW
DIMENSION : 4
VEHICLES : 2
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
4 0 2.5
DEMAND_SECTION
1 0
2 4
3 5
4 3
TIME_WINDOW_SECTION
1 0 100
2 0 50
3 20 60
4 0 90
SERVICE_TIME_SECTION
1 0
2 2
3 2
4 1
PROFIT_SECTION
1 0
2 12.125
3 15
4 7.5
DEPOT_SECTION
1
-1
EOF
"""

SPPCC = """\
NAME : three
TYPE : SPPCC
DIMENSION : 3
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
0 4 6
5 0 3
7 2 0
NODE_WEIGHT_SECTION
1 -12 -9
CAPACITY : 8
DEMAND_SECTION
1 0
2 3
3 4
EOF
"""

OPLIB = """NAME : four
TYPE : OP
DIMENSION : 4
COST_LIMIT : 12
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
4 0 2.5
NODE_SCORE_SECTION
1 1
2 7
3 50
4 2.5
DEPOT_SECTION
1
-1
EOF
"""

SOLOMON = """\
S4

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    100      0
    1      3      4      4      0     50      2
    2      6      8      5     20     60      2
    3      2      2      3      0     90      1
"""

ORLIB = """\
4 5 2
0 3
9 20
0 0
1 0
2 0
0 0
1 2 1.5 3 1
1 3 4 1 2
2 3 1 3 1
2 4 6 1 1
3 4 1 2 1
"""

PATHWYSE = """\
NAME : ring
SIZE : 3
DIRECTED : 0
CYCLIC : 1
RESOURCES : 3
RES_NAMES : 0 1 2
RES_TYPE
0 CAP
1 NODELIM
2 TW
END
RES_BOUND
0 0 9
1 0 4
END
RES_NODE_BOUND
2 1 5 30
2 2 0 12
END
EDGE_COST
1 0 4
2 0 6
2 1 3
END
NODE_COST
1 -10
2 -11
END
NODE_CONSUMPTION
0 1 4
0 2 5
2 1 2
END
EDGE_CONSUMPTION
2 1 0 4
2 2 0 6
2 2 1 7
END
"""

NATIVE = """\
{"name": "Café", "num_nodes": 3, "source": 0, "target": 2,
 "arcs": [[0, 1, 2], [1, 2, -5.5], [0, 2, 1]],
 "node_costs": [0, 1, 0],
 "resources": [{"name": "time", "arc": [1, 2, 3], "limit": 9, "windows": [[0, 5], [2, 4], [null, null]]}]}
"""

SAMPLES = {
    "vrplib": VRPLIB,
    "sppcc": SPPCC,
    "solomon": SOLOMON,
    "orlib": ORLIB,
    "pathwyse": PATHWYSE,
    "native": NATIVE,
}


def saved(folder, content, name="case.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def changed(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def matrix_of(problem):
    matrix = np.zeros((problem.num_nodes, problem.num_nodes))
    matrix[tuple(problem.arcs.T)] = problem.costs
    return matrix


def content_of(problem):
    """Everything in a problem, as plain values that compare with ==."""

    def plain(fields):
        return {
            key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in fields.items()
        }

    return plain(vars(problem)) | {"resources": [plain(vars(resource)) for resource in problem.resources]}


def endless_problem(num_nodes=120):
    """A tour with long paths and five tight resources, which no method proves while a test waits."""
    rng = np.random.default_rng(0)
    amounts = rng.uniform(1, 10, (5, num_nodes, num_nodes))
    resources = [ppcg.Resource(arc=amount, limit=2 * num_nodes) for amount in amounts]
    return ppcg.Problem.from_matrix(
        rng.uniform(0, 2, amounts.shape[1:]) - amounts.sum(axis=0), 0, 0, resources
    )
