"""Best-first labeling, for graphs in which no cycle pays. It has no tables, so they may be huge."""
