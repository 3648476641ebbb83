"""What the machine has to offer."""

from __future__ import annotations

import math
import mmap
import os
import re
import sys

from .cgroups import cgroup_room
from .peek import peek

_PROC = "/proc"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_memory_limit() -> float:
    """Not a number, for it is not fixed: a `Watch` with this limit asks for its `MemoryShare` as it goes."""
    return math.nan


def free_memory() -> float:
    """The bytes that this process can take now, before the system, a control group or Dask steps in."""
    return max(min(_system_room(), cgroup_room(_PROC), _dask_worker_room()), 0)


def _system_room() -> float:
    if available := re.search(r"MemAvailable: *(\d+) kB", peek(f"{_PROC}/meminfo")):
        return 1024 * int(available[1])
    # A guess that does not fall as labels are made, and so is low. They get a quarter of the machine.
    return 3 / 8 * (os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE if hasattr(os, "sysconf") else 8e9)


def _dask_worker_room() -> float:
    # Dask's own `get_worker` answers only in the task's thread, and a solve may ask from its second one.
    worker_class = getattr(sys.modules.get("distributed.worker"), "Worker", None)
    room = math.inf
    for worker in list(getattr(worker_class, "_instances", ())):
        limit = getattr(getattr(worker, "memory_manager", None), "memory_limit", None)
        if limit and worker.status.name in ("running", "paused", "closing_gracefully"):
            pages = peek(f"{_PROC}/self/statm").split()
            used = int(pages[1]) * mmap.PAGESIZE if pages else worker.monitor.get_process_memory()
            room = min(room, limit - used)
    return room
