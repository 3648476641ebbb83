"""The errors that ppcg raises on purpose."""


class InputError(ValueError):
    """A problem, a file or a setting is not valid. The message names the cause."""


class SolverError(RuntimeError):
    """A method failed on valid input. Raised in place of an answer that could be wrong."""


class BrokenPathError(SolverError):
    """The path check's verdict, which users see as a SolverError if the path is a method's own.

    `stop` is a position in `nodes`, and `advice` is for a path that a method has allowed.
    """

    def __init__(self, nodes: list[int], stop: int, fault: str, advice: str = "") -> None:
        super().__init__(nodes, stop, fault, advice)
        self.nodes, self.stop, self.fault, self.advice = nodes, stop, fault, advice

    def __str__(self) -> str:
        return f"path {self.nodes} fails at stop {self.stop}: {self.fault}{self.advice}"
