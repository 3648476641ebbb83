"""What a search was of: all that a plan's cost and feasibility depend on, but for the numbers of vehicles."""

from __future__ import annotations

import hashlib
import numbers
import sys
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from types import CodeType
from typing import Any

import numpy as np

from ...errors import InputError
from ..model.fleet import Fleet

_PYTHON = f"{sys.implementation.name} {sys.version_info.major}.{sys.version_info.minor}"


def identity_of(fleet: Fleet, separate: Any) -> dict[str, Any]:
    """Names, labels and coordinates do not count. Functions go by their names and their code."""
    parts: dict[str, list[Any]] = {"arcs": [], "costs": [], "resources": [], "rules": []}
    functions = {} if separate is None else {"separate": _function(separate)}
    for number, own in enumerate(fleet.instance.vehicle_types):
        problem = own.problem
        parts["arcs"].append((problem.num_nodes, problem.source, problem.target, problem.arcs))
        parts["costs"].append((problem.costs, problem.node_costs, own.fixed_cost))
        parts["resources"].append(problem.resources)
        for place, rule in enumerate(problem.rules):
            stated = {key.name: getattr(rule, key.name) for key in fields(rule)}
            called = {name: value for name, value in stated.items() if callable(value) or name == "extend"}
            functions |= {f"rules[{place}] of type {number}": _function(own) for own in called.values()}
            # An option that is not in use must not tell a later ppcg from an earlier one.
            unused = {
                key.name for key in fields(rule) if key.kw_only and not np.count_nonzero(stated[key.name])
            }
            parts["rules"].append(
                (number, rule.kind, {k: stated[k] for k in stated.keys() - called.keys() - unused})
            )
    parts["customers' prices or visits"] = [fleet.skip_costs, fleet.least_visits, fleet.most_visits]
    parts["variables or constraints"] = [
        fleet.links.variables,
        [link[:3] for link in fleet.links.constraints],
    ]
    return {
        "parts": {name: _digest(own) for name, own in parts.items()},
        "functions": functions,
        "python": _PYTHON,
    }


def check_identity(saved: dict[str, Any], own: dict[str, Any]) -> None:
    if differing := [name for name, digest in own["parts"].items() if saved["parts"][name] != digest]:
        raise InputError(f"the checkpoint is of another instance: its {' and its '.join(differing)} differ")
    if ("separate" in saved["functions"]) != ("separate" in own["functions"]):
        how = "with" if "separate" in saved["functions"] else "without"
        raise InputError(f"the checkpoint was made {how} separate, and cannot go on otherwise")
    for what, (name, code) in own["functions"].items():
        saved_name, saved_code = saved["functions"][what]
        if saved_name != name:
            raise InputError(
                f"the checkpoint was made with the function {saved_name!r:.60} for {what}, not {name!r}"
            )
        if saved_code != code and saved["python"] == own["python"]:
            raise InputError(f"the code of {name!r}, for {what}, has changed since the checkpoint was made")


def _function(function: Any) -> list[str]:
    """Its name and a digest of its bytecode, where it has any."""
    while (
        inner := function.func if isinstance(function, partial) else getattr(function, "py_func", None)
    ) is not None:
        function = inner
    name = getattr(function, "__name__", type(function).__name__)
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    return [name, _digest(code)]


def _digest(value: Any) -> str:
    digest = hashlib.sha256()

    def add(part: Any) -> None:
        if isinstance(part, CodeType):
            add((part.co_code, part.co_consts, part.co_names))
        elif is_dataclass(part):
            add([getattr(part, key.name) for key in fields(part)])
        elif isinstance(part, Mapping):
            add(sorted(part.items(), key=lambda entry: entry[0]))
        elif isinstance(part, (list, tuple, frozenset)):
            digest.update(b"[%d" % len(part))
            for own in sorted(part, key=repr) if isinstance(part, frozenset) else part:
                add(own)
        elif isinstance(part, np.ndarray):
            digest.update(repr(part.shape).encode())
            digest.update(np.ascontiguousarray(part, part.dtype.newbyteorder("<")).data)
        elif isinstance(part, bytes):
            digest.update(b"b%d:" % len(part) + part)
        else:
            digest.update(f"{float(part).hex() if isinstance(part, numbers.Real) else ascii(part)};".encode())

    add(value)
    return digest.hexdigest()
