"""The errors that ppcg raises on purpose."""


class InputError(ValueError):
    """A problem, a file or a setting is not valid. The message names the cause."""


class SolverError(RuntimeError):
    """A method failed on valid input. Raised in place of an answer that could be wrong."""
