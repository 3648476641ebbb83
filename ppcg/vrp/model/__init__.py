"""A routing problem as the solver sees it: its customers, types, arcs, costs and loads."""
