"""One file for each kind of candidate, the choice among them, and the steps that branch."""
