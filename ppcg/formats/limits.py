"""What a file may ask for. Each limit is checked before anything of that size is allocated."""

from __future__ import annotations

from ..errors import InputError

MAX_BYTES = 500_000_000
MAX_NESTING = 20
MAX_NODES = 10_000_000
MAX_COMPLETE_NODES = 5_000  # for formats that imply an arc between every two nodes
MAX_RESOURCES = 1_000
MAX_CONSUMPTIONS = 200_000_000
MAX_VEHICLE_TYPES = 1_000
MAX_FLEET_ARCS = 100_000_000


def check_size(nodes: int, arcs: int, resources: int) -> None:
    for what, count, limit in [
        ("nodes", nodes, MAX_NODES),
        ("resources", resources, MAX_RESOURCES),
        ("consumptions (nodes and arcs, times resources)", (nodes + arcs) * resources, MAX_CONSUMPTIONS),
    ]:
        if count > limit:
            raise InputError(f"{count:,} {what} are beyond the limit of {limit:,}")


def check_fleet_size(types: int, arcs: int) -> None:
    """Each type of vehicle is a problem with its own arcs, so a short file can ask for very many."""
    for what, count, limit in [
        ("vehicle types", types, MAX_VEHICLE_TYPES),
        (f"arcs, over {types:,} vehicle types,", arcs, MAX_FLEET_ARCS),
    ]:
        if count > limit:
            raise InputError(f"{count:,} {what} are beyond the limit of {limit:,}")
