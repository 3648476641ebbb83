"""Where the master's routes come from: the pricers, or a list."""
