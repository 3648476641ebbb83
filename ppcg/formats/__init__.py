"""Reads problems from files."""

from __future__ import annotations

import json
import os
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..problem import Problem, Resource


def read(path: str | os.PathLike[str]) -> Problem:
    """Read a problem from a file, whose format is recognised from its content."""
    text = Path(path).read_text().strip()
    if text.startswith("{"):
        return _native(text)
    return _orlib(text) if text[:1].isdigit() else _vrplib(text)


def _native(text: str) -> Problem:
    fields = json.loads(text)
    arcs = np.array(fields.pop("arcs"), float).reshape(-1, 3)
    resources = [Resource(**resource) for resource in fields.pop("resources", [])]
    return Problem(arcs=arcs[:, :2], costs=arcs[:, 2], resources=resources, **fields)


def _orlib(text: str) -> Problem:
    numbers = np.array(text.split(), float)
    n, m, k = numbers[:3].astype(int).tolist()
    minimums, limits, nodes, arcs = np.split(numbers[3:], [k, 2 * k, (2 + n) * k])
    nodes, arcs = nodes.reshape(n, k), arcs.reshape(m, 3 + k)
    resources = [Resource(None, arcs[:, 3 + r], nodes[:, r], limits[r], minimums[r]) for r in range(k)]
    return Problem(n, arcs[:, :2] - 1, arcs[:, 2], 0, n - 1, resources)


def _vrplib(text: str) -> Problem:
    header: dict[str, str] = {}
    sections: dict[str, list[str]] = {}
    for line in text.splitlines():
        key, colon, value = (part.strip() for part in line.partition(":"))
        if colon:
            header[key] = value
        elif key[:1].isalpha():
            words = sections[key] = []
        else:
            words += key.split()
    n = int(header["DIMENSION"])
    tables = {
        key.removesuffix("_SECTION"): np.array(words, float).reshape(n, -1)
        for key, words in sections.items()
        if key not in ("DEPOT_SECTION", "EOF")
    }
    points = tables["NODE_COORD"][:, 1:] if "NODE_COORD" in tables else None
    if points is None:
        distance = tables["EDGE_WEIGHT"]
    elif header["EDGE_WEIGHT_TYPE"] in ("EUC_2D", "FLOOR_2D"):
        exact = np.sqrt(((points[:, None] - points[None]) ** 2).sum(axis=2))
        distance = np.floor(exact + 0.5 * (header["EDGE_WEIGHT_TYPE"] == "EUC_2D"))
    else:
        raise InputError(f"unknown EDGE_WEIGHT_TYPE {header['EDGE_WEIGHT_TYPE']}")
    resources = [Resource("load", node=tables["DEMAND"][:, 1], limit=float(header["CAPACITY"]))]
    if "TIME_WINDOW" in tables:
        service, windows = tables["SERVICE_TIME"][:, 1], tables["TIME_WINDOW"][:, 1:]
        resources.append(Resource("time", arc=distance, node=service, windows=windows))
    costs = -tables["PROFIT"][:, 1] if "PROFIT" in tables else tables["NODE_WEIGHT"][:, 0]
    return Problem.from_matrix(distance, 0, 0, resources, costs, coordinates=points, name=header["NAME"])
