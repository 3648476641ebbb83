"""The errors that ppcg raises on purpose."""


class InputError(ValueError):
    """A problem, a file or a setting is not valid. The message names the cause."""


class TableError(InputError):
    """Its message has a line for each wrong cell."""


class SolverError(RuntimeError):
    """A method failed on valid input. Raised in place of an answer that could be wrong."""


class BrokenPathError(SolverError):
    """The path check's verdict, which users see as a SolverError if the path is a method's own.

    `stop` is a position in `nodes`, and `advice` is for a path that a method has allowed. `excess` is by
    how much a schedule misses its bound.
    """

    def __init__(
        self, nodes: list[int], stop: int, fault: str, advice: str = "", excess: float | None = None
    ) -> None:
        super().__init__(nodes, stop, fault, advice, excess)
        self.nodes, self.stop, self.fault, self.advice, self.excess = nodes, stop, fault, advice, excess

    def __str__(self) -> str:
        return f"path {self.nodes} fails at stop {self.stop}: {self.fault}{self.advice}"
