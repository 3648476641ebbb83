"""Branch, cut and price for any model that meets `model.py`: LP, rows, cut pool, open nodes and branching."""
