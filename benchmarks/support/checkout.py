"""A built checkout of ppcg, which solves problems in a process of its own."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import ppcg

SERVER = Path(__file__).with_name("checkout_server.py")


@dataclass(frozen=True)
class Solved:
    status: str
    cost: float | None
    bound: float
    arcs: list[int] | None
    stats: dict[str, float | None]
    seconds: float
    processor_seconds: float


class Checkout:
    """A context manager. Problems travel as native JSON, which every version reads."""

    def __init__(self, folder: Path) -> None:
        if not (folder / "ppcg" / "__init__.py").exists():
            raise ppcg.InputError(f"{folder} is not a checkout of ppcg")
        self._folder = folder.resolve()

    def __enter__(self) -> "Checkout":
        command = [sys.executable, SERVER, self._folder]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.communicate()

    def load(self, file: Path) -> None:
        self._ask(file=str(file))

    def solve(self, method: str, time_limit: float, threads: int | None) -> Solved:
        """The problem that was last loaded."""
        return Solved(**self._ask(method=method, time_limit=time_limit, threads=threads))

    def route(self, pickled: Path, time_limit: float, threads: int | None) -> Solved:
        """A routing instance."""
        return Solved(**self._ask(instance=str(pickled), time_limit=time_limit, threads=threads))

    def price(self, duals: list[float], rows: list, time_limit: float, threads: int | None) -> dict:
        """On one pricer for the problem that was last loaded. `rows` are the arguments of subset rows."""
        return self._ask(duals=duals, rows=rows, time_limit=time_limit, threads=threads)

    def replay(self, pickled: Path, threads: int) -> dict:
        """A pricer's state and the arguments of one call of it."""
        return self._ask(call=str(pickled), threads=threads)

    def _ask(self, **request: object) -> dict:
        print(json.dumps(request), file=self._process.stdin, flush=True)
        if not (reply := self._process.stdout.readline()):
            raise SystemExit(
                f"the ppcg in {self._folder} ended with code {self._process.wait()}, on {request}"
            )
        return json.loads(reply)
