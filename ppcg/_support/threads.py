"""No thread may outlive the call that started it: a fork would copy the locks that it holds."""

from __future__ import annotations

import threading
import time

_START_SECONDS = 1.0


def join_fully(thread: threading.Thread) -> None:
    """Wait for a thread that has been told to end. Ctrl-C is raised once it has.

    After Ctrl-C in `start` or `join`, `is_alive` can be False for a thread that runs. Hence `enumerate`.
    """
    interruption = None
    never_started = time.monotonic() + _START_SECONDS
    while True:
        try:
            if thread.is_alive():
                thread.join()
            if thread not in threading.enumerate() or (not thread.ident and time.monotonic() > never_started):
                break
            time.sleep(0.001)
        except BaseException as error:
            interruption = error
    if interruption is not None:
        raise interruption
