"""The parts of the labeling engine. `ppcg._labeling` is its only door."""
