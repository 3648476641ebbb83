"""A small file in each format. Most nodes lie on a line, so that costs can be checked by hand."""

import dataclasses

import numpy as np

from ... import samples

CORDEAU = """\
2 2 3 2
30 10
0 8
1 2 0 1 4 1 2 1 2
2 5.5 0 2 5 1 2 1 2
3 17 0 3 6 1 2 1 2
4 0 0 0 0 0 0
5 20 0 0 0 0 0
"""
CORDEAU_WINDOWS = """\
6 2 3 2
25 10
100 10
1 2 0 1 4 1 2 1 2 0 5
2 5.5 0 2 5 1 2 1 2 40 50
3 17 0 3 6 1 2 1 2 0 90
4 0 0 0 0 0 0 0 100
5 20 0 0 0 0 0 0 100
"""
LI_LIM = """\
2 10 1
0 0 0 0 0 100 0 0 0
1 4 0 -6 0 50 1 3 0
2 2 0 7 0 60 1 0 4
3 1 0 6 0 40 1 0 1
4 5.5 0 -7 0 70 1 2 0
"""
ROPKE_CORDEAU = """\
2 2 100 10 100
0 0 0 0 0 0 100
1 1 0 1 6 0 40
2 2 0 1 7 0 60
3 4 0 1 -6 0 50
4 5.5 0 1 -7 0 70
5 0 0 0 0 0 100
"""
_LINE = """\
NODE_COORD_SECTION
1 0 0
2 2 0
3 5.25 0
4 -3 0
5 9 0
"""
GVRP = f"""\
NAME : Café
DIMENSION : 5
VEHICLES : 2
GVRP_SETS : 2
CAPACITY : 10
{_LINE}GVRP_SET_SECTION
1 4 2 -1
2 3 5 -1
DEMAND_SECTION
1 3
2 4
EOF
"""
VRPSPD = f"""\
TYPE : VRPSPD
DIMENSION : 5
VEHICLES : 3
CAPACITY : 10
DISTANCE : 0
EDGE_WEIGHT_TYPE : EXACT_2D
{_LINE}PICKUP_AND_DELIVERY_SECTION
1 0 0 10000000 0 0 0
2 0 0 10000000 0 8 1
3 0 0 10000000 0 1 7
4 0 0 10000000 0 0 1
5 0 0 10000000 0 1 1
DEPOT_SECTION
1
-1
EOF
"""
PDPTW = f"""\
TYPE : PDPTW
DIMENSION : 5
CAPACITY : 10
EDGE_WEIGHT_TYPE : EXACT_2D
{_LINE}PICKUP_AND_DELIVERY_SECTION
1 0 0 100 0 0 0
2 -4 0 60 1 4 0
3 7 0 60 1 0 5
4 4 0 60 1 0 2
5 -7 0 60 1 3 0
EOF
"""
VRPB = f"""\
TYPE : VRPB
DIMENSION : 5
CAPACITY : 10
EDGE_WEIGHT_TYPE : EXACT_2D
{_LINE}DEMAND_SECTION
1 0
2 0
3 6
4 4
5 0
BACKHAUL_SECTION
1 0
2 5
3 0
4 0
5 5
EOF
"""
LISTED_BACKHAULS = f"""\
TYPE : VRPB
DIMENSION : 5
CAPACITY : 10
EDGE_WEIGHT_TYPE : EXACT_2D
{_LINE}DEMAND_SECTION
1 0
2 5
3 6
4 4
5 5
BACKHAUL_SECTION
2 5 -1
EOF
"""
SARTORI = """\
NAME: Café
LOCATION: Porto Alegre
COMMENT:  by hand
TYPE: PDPTW
SIZE: 5
DISTRIBUTION: cluster-random (7 / 1.5)
DEPOT: central
ROUTE-TIME: 100
TIME-WINDOW: 60
CAPACITY: 10
NODES
0 -30.5 -51.25 0 0 100 0 0 0
1 -30.4 -51.20 6 0 60 1 0 3
2 -30.3 -51.15 7 0 60 1 0 4
3 -30.2 -51.10 -6 0 60 1 1 0
4 -30.1 -51.05 -7 0 60 1 2 0
EDGES
0 1 2 4 6
2 0 1 3 5
3 2 0 2 4
5 4 3 0 2
7 6 5 3 0
EOF
"""
GROUPS = f"""\
TYPE : GVRP
DIMENSION : 5
VEHICLES : 2
EDGE_WEIGHT_TYPE : EUC_2D
{_LINE}MUTUALLY_EXCLUSIVE_GROUP_SECTION
1 2
2 3 5
3 4
EOF
"""
FLEET = f"""\
NAME : Café
TYPE : HFVRP
DIMENSION : 5
VEHICLES : 3
VEHICLES_MAX_DURATION : 50
SERVICE_TIME : 1
EDGE_WEIGHT_TYPE : EXACT_2D
{_LINE}DEMAND_SECTION
1 0
2 4
3 5
4 6
5 0
PRIZE_SECTION
1 0
2 0
3 0
4 7.5
5 0
CAPACITY_SECTION
1 5
2 12
3 5
VEHICLES_DEPOT_SECTION
1 1
2 5
3 1
VEHICLES_FIXED_COST_SECTION
1 3
2 20
3 3
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 1
2 2
3 1
VEHICLES_ALLOWED_CLIENTS_SECTION
1 2 4
2 2 3 4
3 4 2
DEPOT_SECTION
1
5
EOF
"""
SAMPLES = {
    "cordeau": CORDEAU,
    "cordeau with windows": CORDEAU_WINDOWS,
    "li and lim": LI_LIM,
    "ropke and cordeau": ROPKE_CORDEAU,
    "gvrp": GVRP,
    "vrpspd": VRPSPD,
    "pdptw": PDPTW,
    "vrpb": VRPB,
    "listed backhauls": LISTED_BACKHAULS,
    "sartori and buriol": SARTORI,
    "groups": GROUPS,
    "fleet": FLEET,
}


def content_of(instance):
    """Everything in an instance, as plain values that compare with ==."""

    def of_rule(rule):
        values = (getattr(rule, field.name) for field in dataclasses.fields(rule))
        return [rule.kind, *(value.tolist() if isinstance(value, np.ndarray) else value for value in values)]

    types = [
        vars(kind)
        | {"problem": samples.content_of(kind.problem) | {"rules": [*map(of_rule, kind.problem.rules)]}}
        for kind in instance.vehicle_types
    ]
    return {"name": instance.name, "optional": dict(instance.optional), "vehicle_types": types}
