"""The memory that Linux control groups leave, as set by containers, Slurm or systemd."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from pathlib import PurePosixPath
from typing import NamedTuple

from .peek import peek

_UNLIMITED = 2**62  # version 1 writes a number near 2**63


class _Names(NamedTuple):
    """Of a group's files, and of the entries in its `memory.stat`."""

    limits: tuple[str, ...]
    usage: str
    file_cache: tuple[str, ...]


# Above `memory.high` a process is not killed, but all but halted.
_VERSION_2 = _Names(("memory.max", "memory.high"), "memory.current", ("active_file", "inactive_file"))
_VERSION_1 = _Names(
    ("memory.limit_in_bytes",), "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")
)


def cgroup_room(proc: str) -> float:
    """The fewest bytes that this process's group or a group above it has left. `proc` stands for /proc."""
    groups = _groups(proc, peek(f"{proc}/self/cgroup"))
    return min((_room_in(folder, names) for folder, names in groups), default=math.inf)


def _room_in(folder: str, names: _Names) -> float:
    limit = min(_number_in(f"{folder}/{name}", math.inf) for name in names.limits)
    if limit >= _UNLIMITED:
        return math.inf
    entries = re.findall(r"^(\w+) (\d+)$", peek(f"{folder}/memory.stat"), re.MULTILINE)
    file_cache = sum(int(size) for name, size in entries if name in names.file_cache)  # given up on demand
    return limit - max(_number_in(f"{folder}/{names.usage}", 0) - file_cache, 0)


def _number_in(path: str, otherwise: float) -> float:
    text = peek(path).strip()
    return int(text) if text.isdecimal() else otherwise


@lru_cache(maxsize=1)
def _groups(proc: str, memberships: str) -> list[tuple[str, _Names]]:
    """The folders of the process's memory groups and of their ancestors, as far as they are mounted."""
    paths = {}
    for controllers, path in re.findall(r"^\d+:([^:\n]*):(.*)$", memberships, re.MULTILINE):
        if not controllers or "memory" in controllers.split(","):
            paths[_VERSION_1 if controllers else _VERSION_2] = PurePosixPath(path)
    groups = []
    for names, top, mount_point in _mounts(proc):
        if names in paths:
            # A container sees only a branch of the tree, whose top is its own group.
            below = paths[names].relative_to(top) if paths[names].is_relative_to(top) else PurePosixPath()
            groups += [(f"{mount_point}/{group}", names) for group in (below, *below.parents)]
    return groups


def _mounts(proc: str) -> list[tuple[_Names, str, str]]:
    """For each mounted tree that may limit memory: its version, the group at its top, and its folder."""
    pattern = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$"
    return [
        (_VERSION_2 if kind == "cgroup2" else _VERSION_1, _unescaped(top), _unescaped(folder))
        for top, folder, kind, options in re.findall(pattern, peek(f"{proc}/self/mountinfo"), re.MULTILINE)
        if kind == "cgroup2" or "memory" in options.split(",")
    ]


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)
