"""The loop over passes, and what it tightens between them."""
