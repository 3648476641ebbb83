"""Running a peer where it can do no harm, and stopping it from outside."""

import multiprocessing
import os
import tempfile
import threading
import time
from collections.abc import Callable
from typing import Any


class Stopwatch:
    """Adds up the time inside `with`, where the process that started this one can read it."""

    def __init__(self, context: Any) -> None:
        self._state = context.Array("d", 2, lock=False)  # seconds done, and when the running stretch began

    def __enter__(self) -> None:
        self._state[1] = time.monotonic()

    def __exit__(self, *_: object) -> None:
        self._state[:] = [self.seconds, 0.0]

    @property
    def seconds(self) -> float:
        done, began = self._state[:]
        return done + (time.monotonic() - began if began else 0.0)


def _end_with_parent() -> None:
    """Or a peer would go on for hours after its benchmark was killed."""
    multiprocessing.parent_process().join()
    os._exit(1)


def isolated(task: Callable[[Stopwatch], Any], limit: float) -> tuple[float, Any]:
    """Run `task` in a process and a folder of its own, since peers keep global state and have no safe
    time limit. Returns the stopwatch's time and the result; at the limit, the limit and None."""
    context = multiprocessing.get_context("fork")
    stopwatch, (receiver, sender) = Stopwatch(context), context.Pipe(duplex=False)

    def work(folder: str) -> None:
        threading.Thread(target=_end_with_parent, daemon=True).start()
        os.chdir(folder)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # its chatter would break the table
        sender.send(task(stopwatch))

    with tempfile.TemporaryDirectory() as folder:
        process = context.Process(target=work, args=(folder,))
        process.start()
        try:
            while not receiver.poll(0.01):
                if stopwatch.seconds > limit:
                    return limit, None
                if not process.is_alive() and not receiver.poll():
                    raise ChildProcessError(f"ended with code {process.exitcode}")
            return stopwatch.seconds, receiver.recv()
        finally:
            process.kill()
            process.join()
