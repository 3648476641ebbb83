"""The dict that `vrplib.read_instance` returns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._support.labels import Axis, is_frame
from .._support.printing import shown
from .._support.validate import Floats, as_floats, float_array, index_array, real_number, whole_number
from .._support.warn import warn
from ..errors import InputError
from .distances import METRICS, ROUNDINGS
from .routing import Routing, check_dimension, check_metric, check_type, fleet_size
from .tsplib import SECTIONS, SETTINGS, keyword_value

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
    kind, metric = (keyword_value(str(instance.get(key, ""))) for key in ("type", "edge_weight_type"))
    check_type(kind)
    for key in instance:
        if key not in _KEYS:
            raise InputError(f"{shown(key)} is not supported, and leaving it out could change the answer")
    n = _dimension(instance)
    check_dimension(n)
    is_like_solomon = not metric and "time_window" in instance
    if is_like_solomon:
        _refuse_lost_decimals(instance)
    nodes = Axis("node", n, first=1, building=True)

    def array(key: str, *shape: int) -> Floats | None:
        if key not in instance:
            return None
        values = nodes.arrange(instance[key], key)
        with _or_read():
            return float_array(values, key, (n, *shape), infinite=key == "time_window")

    def amount(key: str) -> float | None:
        return real_number(instance[key], key, least=0) if key in instance else None

    def count(key: str) -> int | None:
        return _count(instance[key], key) if key in instance else None

    matrix = _matrix(instance["edge_weight"], nodes) if "edge_weight" in instance else None
    in_space = keyword_value(str(instance.get("node_coord_type", ""))) == "THREED_COORDS"
    points = array("node_coord", METRICS[metric].dimensions if metric in METRICS else 2 + in_space)
    if matrix is not None and _was_computed(matrix, points, metric):
        matrix = None
    is_solomon = is_like_solomon and matrix is None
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
        vehicles=fleet_size(kind, count("vehicles"), count("salesmen")),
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
        return _count(instance["dimension"], "dimension")
    for key in ("node_coord", "edge_weight"):
        if key in instance:
            return len(np.atleast_1d(as_floats(instance[key], key)))
    raise InputError("the instance has neither 'node_coord' nor 'edge_weight'")


def _count(value: Any, key: str) -> int:
    return whole_number(
        int(value) if isinstance(value, float) and value.is_integer() else value, key, least=1
    )


@contextmanager
def _or_read() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{error}; if vrplib made this of a file, give that file to ppcg.read") from None


def _refuse_lost_decimals(instance: Mapping[str, Any]) -> None:
    """vrplib reads Solomon's table as integers, and puts -1 for every number that has a decimal point."""
    for key in ("node_coord", "demand", "time_window", "service_time"):
        values = instance.get(key)
        if isinstance(values, np.ndarray) and values.dtype.kind == "i" and (values == -1).any():
            message = (
                f"{key} holds -1, which vrplib puts for every decimal in a Solomon file; give the file to "
                "ppcg.read or, if -1 is meant, pass the array as floats"
            )
            if key != "node_coord" or values.min() == -1:
                raise InputError(message)
            warn(message)  # among other negative coordinates, it is probably meant


def _matrix(values: Any, nodes: Axis) -> Floats:
    """vrplib keeps the file's lines as rows, wherever they break."""
    n = nodes.count
    if is_frame(values):
        nodes.follow_matrix(values)
    matrix = as_floats(nodes.arrange_matrix(values, "edge_weight"), "edge_weight", masked=np.inf)
    if matrix.size != n * n:
        raise InputError(f"edge_weight must have shape {(n, n)}, not {matrix.shape}")
    return matrix.reshape(n, n)


def _was_computed(matrix: Floats, points: Floats | None, metric: str) -> bool:
    """Whether the matrix is vrplib's own work, and not the file's or the user's.

    vrplib takes the root of |p|^2 + |q|^2 - 2pq. Far from the origin, as on a map, that cancels badly, and
    for two points in one place it may be negative.
    """
    if points is None or metric not in _AS_VRPLIB:
        return False
    rule, sizes = _AS_VRPLIB[metric], (points**2).sum(axis=1)
    for row, point, size in zip(matrix, points, sizes, strict=True):
        squares = ((points - point) ** 2).sum(axis=1)
        noise = 8 * np.finfo(float).eps * (sizes + size)
        low, high = rule(np.sqrt(np.maximum(squares - noise, 0))), rule(np.sqrt(squares + noise))
        if not (((low <= row) & (row <= high)) | (np.isnan(row) & (squares <= noise))).all():
            return False
    return True


def _depot(value: Any, num_nodes: int) -> int:
    depots = index_array(value, "depot", num_nodes).ravel()
    if len(depots) != 1:
        raise InputError(f"there are {len(depots)} depots, and exactly one is supported")
    return int(depots[0])
