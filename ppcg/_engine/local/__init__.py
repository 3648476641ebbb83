"""Local search: a quick descent, and annealing for the cases that prove hard."""
