"""Argument checks, files, printing, the machine and the path check. It imports nothing of the solver."""
