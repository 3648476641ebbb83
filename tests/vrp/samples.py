"""Two small files with fleets, on a line, so that their costs can be checked by hand."""

# Depots at x = 0 and 100, which are nodes 4 and 5. The optimum is 40 + 60.
CORDEAU = """\
2 2 4 2
0 10
0 10
1 10 0 0 4 1 2 1 2
2 20 0 0 4 1 2 1 2
3 70 0 0 4 1 2 1 2
4 90 0 0 4 1 2 1 2
5 0 0 0 0 0 0
6 100 0 0 0 0 0
"""

# Vehicles 1 and 3 are type 0. The optimum is 40 + 7 for vehicle 2, and 5 for leaving out node 3.
FLEET = """\
NAME : fleet
DIMENSION : 4
VEHICLES : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 10 0
3 20 0
4 90 0
DEMAND_SECTION
1 0
2 4
3 4
4 4
PRIZE_SECTION
1 0
2 100
3 100
4 5
CAPACITY_SECTION
1 4
2 8
3 4
VEHICLES_FIXED_COST_SECTION
1 0
2 7
3 0
DEPOT_SECTION
1
"""
