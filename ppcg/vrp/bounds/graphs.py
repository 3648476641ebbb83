"""Each type of vehicle as the bounds see it: arcs, their least costs, and the commodities along them."""

from __future__ import annotations

import zlib
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Floats, Ints
from ...problem import Problem
from ..model.fleet import Fleet
from ._arcs import Arcs, drop_misfits, route_arcs
from .commodities import Commodity, commodities

_WORK_PER_GRAPH = 1e-3
_WORK_PER_ARC = 6e-9


@dataclass(frozen=True)
class Graph:
    """A route costs at least the sum, over its arcs, of `costs` and the `end_costs` of both ends."""

    vehicle_type: int
    problem: Problem
    least: float
    most: float
    usable: NDArray[np.uint8]  # by arc
    arcs: Arcs
    costs: Floats
    end_costs: Floats  # by node
    commodities: dict[str, Commodity]  # only those that stay within a range

    @property
    def work(self) -> float:
        """Of building it."""
        return _WORK_PER_GRAPH + _WORK_PER_ARC * self.problem.num_arcs * (2 + len(self.problem.resources))

    @property
    def is_symmetric(self) -> bool:
        """By a random sum, for which the target counts as the source. No bound rests on this being right."""
        numbers = np.random.default_rng(0).random((2, self.problem.num_nodes))
        numbers[:, self.problem.target] = numbers[:, self.problem.source]
        return self.arcs.imbalance(*numbers) < 1e-12


def graphs_of(fleet: Fleet) -> Generator[None, None, list[Graph]]:
    """Of the types that can drive, in an order that does not depend on theirs. It yields between passes."""
    graphs, keys = [], []
    for vehicle_type in np.flatnonzero(fleet.most).tolist():
        graph = yield from _graph(fleet, vehicle_type)
        problem, sums = graph.problem, []
        arrays: list[Floats | Ints] = [problem.arcs, graph.costs, graph.end_costs]
        for commodity in graph.commodities.values():
            arrays += [commodity.table] + ([] if commodity.arc_use is None else [commodity.arc_use])
        for array in arrays * (len(fleet.problems) > 1):
            sums.append(zlib.crc32(np.ravel(array).data))
            yield
        graphs.append(graph)
        keys.append((problem.source, problem.target, graph.least, graph.most, sums))
    return [graphs[number] for number in sorted(range(len(keys)), key=keys.__getitem__)]


def _graph(fleet: Fleet, vehicle_type: int) -> Generator[None, None, Graph]:
    problem = fleet.problems[vehicle_type]
    source, target = problem.source, problem.target
    is_inner = np.ones(fleet.num_nodes, bool)
    is_inner[fleet.ends] = False
    usable = route_arcs(problem.arcs, is_inner.view(np.uint8), source, target)
    ranged = {}
    yield
    for commodity in commodities(problem, usable, is_inner):
        yield
        drop_misfits(problem.arcs, usable, commodity)
        if commodity.has_range:
            ranged[commodity.name] = commodity
        yield

    costs, node_costs = problem.costs, problem.node_costs
    resources = {resource.name: resource for resource in problem.resources}
    for name, rate in (rate for rule in problem.rules for rate in rule._rates()):
        if resources[name].node is not None:
            node_costs = node_costs + rate * resources[name].node
        if resources[name].arc is not None:
            charged = rate * resources[name].arc
            costs = np.add(charged, costs, out=charged)
            yield
    end_costs = node_costs / 2
    end_costs[[source, target]] = node_costs[list({source, target})].sum() / 2
    arcs = Arcs(problem.arcs, costs, usable, fleet.num_nodes, source, target)
    yield
    return Graph(
        vehicle_type,
        problem,
        fleet.least[vehicle_type],
        fleet.most[vehicle_type],
        usable,
        arcs,
        costs,
        end_costs,
        ranged,
    )
