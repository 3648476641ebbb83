"""Describes the public surface of the imported ppcg, and finds what a later description has lost."""

import argparse
import contextlib
import csv
import dataclasses
import enum
import inspect
import io
import json
import tempfile
from pathlib import Path
from unittest import mock

import ppcg
import ppcg.cli


def describe(samples):
    """Plain JSON. `samples` has an object of each public class, to show the attributes that it gets."""
    instances = {type(sample): sample for sample in samples}
    names = {
        f"{module.__name__}.{name}": _named(getattr(module, name), instances)
        for module in (ppcg, ppcg.rules, ppcg.vrp)
        for name in module.__all__
    }
    return {"names": names, "flags": _flags(), **_command_output()}


def losses(old, new, where=""):
    """What a program that was written against `old` would miss.

    A dict may gain keys, and a list may grow at its end. What is required may only shrink.
    """
    if where.endswith("/required") and isinstance(old, list):
        return [f"{where} has gained {name}" for name in new if name not in old]
    if old == {}:
        return []
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{where}/{key} is gone" for key in old if key not in new]
        return gone + [
            loss for key in old if key in new for loss in losses(old[key], new[key], f"{where}/{key}")
        ]
    kept = new[: len(old)] if isinstance(old, list) and isinstance(new, list) else new
    return [] if kept == old else [f"{where} was {old!r} and is {new!r}"]


def _named(value, instances):
    if inspect.isclass(value):
        return _class(value, instances.get(value))
    return _signature(value) if callable(value) else {}


def _class(cls, instance):
    found = {"bases": _as_set(base.__name__ for base in cls.__mro__ if base.__module__ == "builtins")}
    if issubclass(cls, enum.Enum):
        return found | {"members": {member.name: member.value for member in cls}}
    if issubclass(cls, Exception):
        return found
    own = [name for base in cls.__mro__ if base.__module__.startswith("ppcg") for name in vars(base)]
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    names = sorted(name for name in {*own, *fields, *getattr(instance, "__dict__", ())} if name[0] != "_")
    attributes = {name: _named(getattr(cls, name, None), {}) for name in names}
    return found | {"call": _signature(cls), "fields": fields, "attributes": attributes}


def _signature(function):
    """A parameter's kind shows in whether it is in `by_position`, in `by_name` or in both."""
    everything = inspect.signature(function).parameters.values()
    plain = [p for p in everything if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD) and p.name != "self"]
    return {
        "by_position": [p.name for p in plain if p.kind != p.KEYWORD_ONLY],
        "by_name": _as_set(p.name for p in plain if p.kind != p.POSITIONAL_ONLY),
        "defaults": {p.name: repr(p.default) for p in plain if p.default is not p.empty},
        "required": [p.name for p in plain if p.default is p.empty],
    }


def _flags():
    def of(parser):
        options = [action for action in parser._actions if action.option_strings]
        return {
            "options": {
                flag: {"values": 1 if a.nargs is None else a.nargs, "default": a.default}
                | ({"choices": _as_set(a.choices)} if a.choices else {})
                for a in options
                for flag in a.option_strings
            },
            "required": [action.option_strings[0] for action in options if action.required],
        }

    top = ppcg.cli._parser()
    (commands,) = (action for action in top._actions if isinstance(action, argparse._SubParsersAction))
    return {"ppcg": of(top)} | {f"ppcg {name}": of(parser) for name, parser in commands.choices.items()}


def _command_output():
    with tempfile.TemporaryDirectory() as folder:
        tour, dead_end, table, lines = (
            Path(folder, name) for name in ("a.json", "b.json", "t.csv", "t.jsonl")
        )
        ppcg.write(ppcg.Problem(2, [(0, 1), (1, 0)], [1, 1], 0, 0), tour)
        ppcg.write(ppcg.Problem(2, [(1, 0)], [1], 0, 1), dead_end)
        missing = Path(folder, "missing.json")
        _run("solve", tour, "--output", table)
        _run("solve", tour, missing, "--output", lines)
        solved, failed = map(json.loads, lines.read_text().splitlines())
        keys = {
            "solve --json": _types(json.loads(_run("solve", tour, "--json")[1])),
            "solve --output .jsonl": _types(solved),
            "solve --output .jsonl, on an error": _types(failed),
            "solve --output .csv": next(csv.reader(table.read_text().splitlines())),
            "vrp --json": _types(json.loads(_run("vrp", tour, "--json")[1])),
            "vrp --exact --json": _types(json.loads(_run("vrp", tour, "--exact", "--json")[1])),
        }
        codes = {
            "solve, infeasible": _run("solve", dead_end)[0],
            "solve, one bad file": _run("solve", tour, missing)[0],
        }
        for command in "solve", "vrp":
            codes[f"{command}, answered"] = _run(command, tour)[0]
            codes[f"{command}, time limit"] = _run(command, tour, "--time-limit", 1e-9)[0]
            codes[f"{command}, missing file"] = _run(command, missing)[0]
            codes[f"{command}, unknown flag"] = _run(command, tour, "--no-such-flag")[0]
            for error in ppcg.SolverError, KeyboardInterrupt:
                with mock.patch.object(ppcg.Problem, "__init__", side_effect=error("on purpose")):
                    codes[f"{command}, {error.__name__}"] = _run(command, tour)[0]
    return {"keys": keys, "exit_codes": codes}


def _run(*arguments):
    """The exit code and the standard output."""
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.redirect_stderr(io.StringIO()):
        return ppcg.cli.main(list(map(str, arguments))), output.getvalue()


def _types(value):
    """The keys of JSON with the types of their values. A null may come to hold something."""
    if isinstance(value, dict):
        return {key: _types(entry) for key, entry in value.items()}
    return {int: "number", float: "number", str: "text", list: "list"}.get(type(value), {})


def _as_set(names):
    return dict.fromkeys(sorted(names), True)
