"""The set-partitioning master: its routes, its rows, and the box that stabilises its duals."""
