"""One pass over a relaxation: two sweeps of labels, their join, and the bounds that they leave."""
