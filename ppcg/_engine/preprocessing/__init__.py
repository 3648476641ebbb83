"""From a problem to what the searches run on: flat arrays, a tightened graph, its axis and its symmetry."""
