"""The dict that `vrplib.read_instance` returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._support.validate import Floats, as_floats, float_array, index_array, real_number, whole_number
from ..errors import InputError
from .distances import METRICS, ROUNDINGS, euclidean
from .routing import Routing, check_dimension, check_metric, check_type
from .tsplib import SECTIONS, SETTINGS

_KEYS = {"name", "comment", *(key.removesuffix("_SECTION").lower() for key in SETTINGS + SECTIONS)}

# What vrplib makes of exact distances. It neither rounds EUC_2D nor heeds SCALE.
_AS_VRPLIB: dict[str, Callable[[Floats], Floats]] = {
    "": lambda exact: exact,
    "EUC_2D": lambda exact: exact,
    "FLOOR_2D": np.floor,
    "CEIL_2D": np.ceil,
    "EXACT_2D": lambda exact: np.round(1000 * exact),
}


def parse_vrplib_dict(instance: Mapping[str, Any]) -> Routing:
    if not isinstance(instance, Mapping):
        raise InputError(f"instance must be a dict from vrplib, not {type(instance).__name__}")
    kind, metric = (str(instance.get(key, "")).upper() for key in ("type", "edge_weight_type"))
    check_type(kind)
    for key in instance:
        if key not in _KEYS:
            raise InputError(f"{key!r} is not supported, and leaving it out could change the answer")
    n = _dimension(instance)
    check_dimension(n)

    def array(key: str, *shape: int) -> Floats | None:
        return float_array(instance[key], key, (n, *shape)) if key in instance else None

    def amount(key: str) -> float | None:
        return real_number(instance[key], key, least=0) if key in instance else None

    def count(key: str) -> int | None:
        return whole_number(instance[key], key, least=1) if key in instance else None

    points = array("node_coord", METRICS[metric].dimensions if metric in METRICS else 2)
    matrix = array("edge_weight", n)
    if matrix is not None and _was_computed(matrix, points, metric):
        matrix = None
    is_solomon = not metric and matrix is None and "time_window" in instance
    metric = "EXPLICIT" if matrix is not None else metric or "EXACT_2D"
    check_metric(metric)
    return Routing(
        n,
        metric,
        name=str(instance.get("name", "")),
        comment=str(instance.get("comment", "")),
        kind=kind,
        first_node=0 if is_solomon else 1,
        points=points,
        display_points=array("display_data", 2),
        matrix=matrix,
        scale=count("scale"),
        usual_rounding=ROUNDINGS["floor_tenth"] if is_solomon else None,
        depot=_depot(instance["depot"], n) if "depot" in instance else None,
        vehicles=count("vehicles"),
        capacity=amount("capacity"),
        max_length=amount("distance"),
        demand=array("demand"),
        service=amount("service_time")
        if np.isscalar(instance.get("service_time"))
        else array("service_time"),
        windows=array("time_window", 2),
        profit=array("profit"),
        weight=array("node_weight"),
        score=array("node_score"),
        cost_limit=amount("cost_limit"),
    )


def _dimension(instance: Mapping[str, Any]) -> int:
    if "dimension" in instance:
        return whole_number(instance["dimension"], "dimension", least=1)
    for key in ("node_coord", "edge_weight"):
        if key in instance:
            return len(np.atleast_1d(as_floats(instance[key], key)))
    raise InputError("the instance has neither 'node_coord' nor 'edge_weight'")


def _was_computed(matrix: Floats, points: Floats | None, metric: str) -> bool:
    """Whether the matrix is vrplib's own work, and not the file's or the user's."""
    if points is None or metric not in _AS_VRPLIB:
        return False
    return np.allclose(matrix, _AS_VRPLIB[metric](euclidean(points)), rtol=0, atol=1e-5)


def _depot(value: Any, num_nodes: int) -> int:
    depots = index_array(np.ravel(as_floats(value, "depot")), "depot", num_nodes)
    if len(depots) != 1:
        raise InputError(f"there are {len(depots)} depots, and exactly one is supported")
    return int(depots[0])
