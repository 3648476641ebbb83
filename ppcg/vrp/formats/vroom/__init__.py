"""VROOM's JSON. `reading` checks its input, `problem` states that, and `plans` is for its output."""
