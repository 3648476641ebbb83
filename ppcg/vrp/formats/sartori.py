"""Sartori and Buriol's format: pickups and deliveries in pairs, with travel times on real roads."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import InputError
from ...formats.keywords import KeywordFile
from ...formats.routing import Routing
from ...formats.text import Line, LineError
from ...formats.tsplib import TsplibParser, refuse_empty_windows
from .parts import Parts, Vehicle, Vehicles
from .requests import pairs_of
from .tables import refuse_negative

# These tell how the instance was drawn. TIME-WINDOW is the width that its windows were given.
_REMARKS = ("LOCATION", "DISTRIBUTION", "DEPOT", "TIME_WINDOW")
_SETTINGS = ("TYPE", "SIZE", "CAPACITY", "ROUTE_TIME", *_REMARKS)
_SECTIONS = ("NODES", "EDGES")


def parse_sartori(lines: Sequence[Line]) -> Parts:
    file = KeywordFile(lines, _SETTINGS, _SECTIONS)
    parser = TsplibParser(file, size="SIZE")
    if (kind := parser.word("TYPE")) not in ("", "PDPTW"):
        cause = f"TYPE {kind} is not supported in Sartori and Buriol's format, which is for PDPTW"
        raise LineError(file.settings["TYPE"].number, cause)
    if (capacity := parser.amount("CAPACITY")) is None:
        raise InputError("CAPACITY is missing")
    if "EDGES" not in file.sections or "NODES" not in file.sections:
        raise InputError("NODES and EDGES are both needed; is the file cut short?")
    n = parser.n
    # The columns are latitude, longitude, load, earliest, latest, service, pickup and delivery.
    table = file.numbers("NODES").rows(9, "NODES").by_node(n, 0, "NODES", file.sections["NODES"].end)
    refuse_empty_windows(table[:, 3:5])
    refuse_negative(table[:, 5], "a service time")
    network = Routing(
        n,
        "EXPLICIT",
        name=file.text("NAME"),
        comment="\n".join(file.comments),
        first_node=0,
        display_points=table.values[:, [1, 0]],
        matrix=parser.stream("EDGES", n * n, f"SIZE {n} needs").reshape(n, n),
        windows=table.values[:, 3:5],
        service=table.values[:, 5],
        lines=parser.lines(),
    )
    if (horizon := parser.amount("ROUTE_TIME")) is not None:
        network.close_depots([0], horizon, "ROUTE_TIME")
    pairs = pairs_of(table[:, 2], table[:, 6:8], depots=[0], first=0)
    fleet = [Vehicles(Vehicle(0, 0, (capacity,)), None)]
    return Parts(network, fleet, demand=table.values[:, 2:3], pairs=pairs)
