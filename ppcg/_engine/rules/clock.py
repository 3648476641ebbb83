"""A resource as the rules on time need it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..._support.validate import Floats
from ...problem import Resource

if TYPE_CHECKING:
    from ..preprocessing.network import Network


@dataclass(frozen=True)
class Clock:
    """As a resource of the network, but with its exact windows, since here they make costs.

    The source's consumption is on the arcs that leave it. Times count from `zero`, in the midst of the
    windows, so that Unix times lose no digits.
    """

    use: Floats
    lower: Floats
    upper: Floats
    service: Floats  # what a node's values include of its own consumption
    first_service: float  # the source's
    zero: float

    @classmethod
    def of(cls, resource: Resource, network: Network) -> Clock:
        size, source = network.num_nodes, network.source
        service = np.zeros(size)
        if resource.node is not None:
            service[: len(resource.node)] = resource.node
        use = service[network.head] + np.where(network.tail == source, service[source], 0)
        if resource.arc is not None:
            use += resource.arc[network.origin]
        if resource.windows is None:
            earliest, latest = np.full(size, -np.inf), np.full(size, np.inf)
            earliest[source] = latest[source] = 0.0
        else:
            earliest, latest = np.vstack([resource.windows, resource.windows[source]])[:size].T
        openings = np.sort(earliest[np.isfinite(earliest)])
        zero = float(openings[len(openings) // 2])
        most = np.full(size, np.inf if resource.limit is None else resource.limit - zero)
        most[source] -= service[source]
        first_service, service[source] = float(service[source]), 0.0
        lower, upper = earliest - zero + service, np.minimum(latest - zero + service, most)
        return cls(use, lower, upper, service, first_service, zero)


def are_whole(*arrays: Floats | float) -> bool:
    """Infinities count as whole."""
    return all(bool(np.all(np.floor(values) == values)) for values in arrays)
