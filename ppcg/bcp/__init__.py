"""Branch, cut and price: the tree, rows and formulations of the LP-based methods."""
