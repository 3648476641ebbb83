"""All paths below a threshold, or the best through each set of nodes."""
