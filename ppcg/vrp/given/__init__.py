"""Plans that come from outside, as Columns or lists of nodes: for `evaluate` and `initial`."""
