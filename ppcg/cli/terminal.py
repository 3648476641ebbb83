"""What every subcommand needs of its terminal: messages, exit codes, live progress and Ctrl-C."""

from __future__ import annotations

import logging
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum

from .._support.printing import gap_text, number_text, printable
from .._support.threads import join_fully
from ..errors import InputError, SolverError, TableError
from ..result import Progress

_FRAME_SECONDS = 0.125


class ExitCode(IntEnum):
    """Of several, the largest counts."""

    ANSWERED = 0
    FAILED = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def exit_code_of(error: Exception) -> ExitCode:
    return ExitCode.BAD_INPUT if isinstance(error, InputError) else ExitCode.FAILED


def error_text(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    expected = isinstance(error, (InputError, SolverError, ImportError))
    return str(error) if expected else f"{type(error).__name__}: {error}"


def complain(message: str) -> None:
    print(f"ppcg: {printable(message)}", file=sys.stderr, flush=True)


def complain_of(error: BaseException | None, message: str) -> None:
    """Each wrong cell of a table gets a line. Any other line break is from a user's text."""
    for line in message.split("\n") if isinstance(error, TableError) else [message]:
        complain(line)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Python's warnings become one line each, without the source code that a user has no use for."""

    def show(message: Warning | str, *_: object, **__: object) -> None:
        complain(f"warning: {' '.join(str(message).split())}")

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


class _LogLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Not a stream of its own: the live line swaps sys.stderr for one that prints above it.
        print(printable(record.getMessage()), file=sys.stderr, flush=True)


@contextmanager
def printed_log() -> Iterator[None]:
    """The lines of the logger `ppcg` go to standard error."""
    logger, handler = logging.getLogger("ppcg"), _LogLines()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.removeHandler(handler)


def say(text: str, *, more_to_save: bool) -> None:
    """Print an answer. A reader that has left, such as `head`, must not cost a table or a plot."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        if not more_to_save:
            raise
        discard_output()


def discard_output() -> None:
    """Without this, Python fails again at exit on what is left in the buffer."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def catching_ctrl_c() -> Iterator[Callable[[], bool]]:
    """Yields a function that tells whether Ctrl-C was pressed. Only a second one raises KeyboardInterrupt."""
    pressed = False

    def on_signal(*_: object) -> None:
        nonlocal pressed
        if pressed:
            raise KeyboardInterrupt
        pressed = True

    if threading.current_thread() is not threading.main_thread():
        yield lambda: False
        return
    previous = signal.signal(signal.SIGINT, on_signal)
    try:
        yield lambda: pressed
    finally:
        signal.signal(signal.SIGINT, previous)


def progress_text(now: Progress) -> str:
    figures = f"best {number_text(now.cost)}  bound {number_text(now.bound)}  gap {gap_text(now.gap)}"
    return f"{now.seconds:.1f} s  {figures}"


@contextmanager
def live_line(quiet: bool) -> Iterator[Callable[[str], None]]:
    """Yields a function that shows text beside a spinner, if standard error is a terminal."""
    if quiet or not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    console = Console(stderr=True)
    spinner = Spinner("dots" if console.encoding.startswith("utf") else "line")
    # The thread that rich would start for this is never joined.
    live = Live(spinner, console=console, transient=True, auto_refresh=False, redirect_stdout=False)
    ended = threading.Event()

    def animate() -> None:
        while not ended.wait(_FRAME_SECONDS):
            live.refresh()

    thread = threading.Thread(target=animate, name="ppcg live line", daemon=True)
    with live:
        try:
            thread.start()
            yield lambda text: spinner.update(text=Text(printable(text)))
        finally:
            ended.set()
            join_fully(thread)
