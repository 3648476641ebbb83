"""A Lagrangian ascent over relaxed routes, from the duals of the flow model.

The flow model lets vehicles hand their loads to each other, which routes cannot do. Each step goes to the
duals nearest to an uphill target that no known route makes negative: a proximal bundle method, with no LP.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence

import numpy as np

from ..._support.validate import Floats
from ...bcp._sparse import Sparse
from ...pricing import Column
from ..model.fleet import Fleet
from ._projection import project
from .load_routes import RelaxedRoutes

_STEP = 0.15  # at first, times the cost of a short arc
_SHORTEST, _LONGEST = 0.1, 5.0  # times the first step
_FLEET_STEP = 0.1  # times that of a customer
_FOLLOWING = 0.3  # the part of the way by which the centre follows the duals
_THRESHOLD = 0.3  # times the cost of a short arc: routes that are nearly negative help too
_PROOF_THRESHOLD = 0.1
_SWEEPS = 100
_ROUTE_AGE = 30  # steps for which a route may not push before it leaves
_LEAST_STEPS = 3  # between two proofs
_TRIES = 3  # of a proof
_MARGIN = 1.1
_PATIENCE = 3  # proofs
_MOST_PROOFS = 150
_LEAST_GAIN = 5e-4  # of the bound, in so many proofs
_ROUNDING = 1e-9  # of the size of the duals; a pricer may pass over a route that is better by far less
_WORK_PER_ENTRY = 2e-9
_WORK_PER_ROUTE = 1e-5
_WORK_PER_STEP = 5e-4


class Ascent:
    """The duals are those of the customers, of the fewest routes in all, and of each type's least and most.

    No plan has fewer routes than `fewest`. The cost of a `short_arc` sets the size of the steps.
    """

    def __init__(
        self, fleet: Fleet, routes: Sequence[RelaxedRoutes], fewest: int, duals: Floats, short_arc: float
    ) -> None:
        self.bound, self.duals, self._own_work = -math.inf, duals, 0.0
        self._fleet, self._routes, self._fewest, self._short_arc = fleet, routes, fewest, short_arc
        self._least, self._most = np.array([(own.relaxation.least, own.relaxation.most) for own in routes]).T
        shares = np.mean([own.relaxation.shares[fleet.leaders] for own in routes], axis=0).clip(1e-4, 1)
        more = 1 + 2 * len(routes)
        self._gains = np.concatenate([np.ones(fleet.size), [fewest], self._least, -self._most])
        self._weights = np.append(shares + 0.2 * shares.mean(), np.zeros(more))
        self._steps = _STEP * short_arc * np.append(np.ones(fleet.size), np.full(more, _FLEET_STEP))
        self._stride = 1.0  # times those steps
        self._point = self._centre = np.append(duals, np.zeros(more))
        # The first rows keep optional customers below their prices, and the fleet's duals above zero.
        optional, width = np.flatnonzero(fleet.is_optional), fleet.size + more
        self._rows = Sparse.stack(
            [Sparse.units(optional, width), Sparse.units(np.arange(fleet.size, width), width, -1.0)]
        )
        self._limits = np.append(fleet.skip_costs[optional], np.zeros(more))
        self._pushes, self._ages = np.zeros((2, len(self._limits)))
        self._first_route = len(self._limits)

    @property
    def work(self) -> float:
        return self._own_work + sum(routes.work for routes in self._routes)

    @property
    def outlook(self) -> float:
        """The bound if no route were negative."""
        return float(self._gains @ self._point)

    def run(self) -> Generator[bool | None, None, None]:
        """Steps on the cores and proofs on all arcs take turns, with about the same work."""
        history, proof_work = [], 0.0
        for _ in range(_MOST_PROOFS):
            steps, start = 0, self.work
            while steps < _LEAST_STEPS or self.work - start < proof_work:
                self._step()
                least = yield from self._price(self._point, on_all_arcs=False)
                if least is None:
                    return
                self._adapt(least.min())
                steps += 1
                yield True
            start = self.work
            if not (yield from self._prove()):
                return
            proof_work = self.work - start
            history.append((self.bound, self.outlook))
            recent = history[-1 - _PATIENCE :]
            if len(recent) > _PATIENCE and np.ptp(recent, axis=0).max() <= _LEAST_GAIN * abs(self.bound):
                return

    @property
    def _usual_routes(self) -> float:
        """The pushes of the routes are nearly a fractional plan."""
        return max(self._fewest, float(self._pushes[self._first_route :].sum()))

    def _adapt(self, least: float) -> None:
        """Steps grow while the new routes take away little more than a step promised."""
        promised, lost = self._gains @ (self._point - self._centre), -least * self._usual_routes
        change = 1.2 if lost < 1.5 * promised else 0.9 if lost > 3 * promised else 1.0
        self._stride = min(max(self._stride * change, _SHORTEST), _LONGEST)

    def _step(self) -> None:
        steps = self._stride * self._steps
        self._centre = self._centre + _FOLLOWING * (self._point - self._centre)
        self._point = self._centre + steps * self._gains
        entries = project(self._rows, self._limits, steps, self._point, self._pushes, _SWEEPS)
        self._own_work += _WORK_PER_STEP + _WORK_PER_ENTRY * entries
        self._ages = (self._ages + 1) * (self._pushes == 0)
        self._ages[: self._first_route] = 0
        kept = np.flatnonzero(self._ages < _ROUTE_AGE)
        self._rows, self._limits = self._rows.take(kept), self._limits[kept]
        self._pushes, self._ages = self._pushes[kept], self._ages[kept]

    def _prove(self) -> Generator[bool | None, None, bool]:
        """A negative route costs the bound once for each vehicle that there may be. So it first lowers the
        duals, by the loads, until no known route is negative."""
        for _ in range(_TRIES):
            excess = (self._rows.dot(self._point) - self._limits)[self._first_route :]
            weights = self._rows.dot(self._weights)[self._first_route :]
            point = self._point - _MARGIN * (excess / weights).max(initial=0) * self._weights
            least = yield from self._price(point, on_all_arcs=True)
            if least is None:
                return False
            self._note(point, least)
            yield True
            # What lower duals could prove at best, if only the routes of a plan counted.
            reach = self._gains @ point + self._usual_routes * least.min(initial=0)
            if reach - self.bound <= _LEAST_GAIN * abs(reach):
                break
        return True

    def _note(self, point: Floats, least: Floats) -> None:
        """A plan costs the duals of its customers plus what each of its routes costs beyond them."""
        fleet = self._fleet
        duals, beyond = point[: fleet.size], least + self._fleet_duals(point)
        sizes = np.abs(duals).max() + np.abs(beyond) + [own.relaxation.largest_gain for own in self._routes]
        beyond -= _ROUNDING * sizes
        routes = max(
            each * self._fewest
            + np.minimum(self._least * (beyond - each), self._most * (beyond - each)).sum()
            for each in np.append(beyond.clip(0), 0.0)
        )
        served = np.minimum(duals, fleet.skip_costs)
        bound = math.fsum([*served, routes]) - 1e-3 * _ROUNDING * (np.abs(served).sum() + abs(routes))
        if bound > self.bound:
            spread = self._weights[: fleet.size] / self._weights.sum()
            self.bound, self.duals = bound, np.minimum(served + routes * spread, fleet.skip_costs)

    def _fleet_duals(self, point: Floats) -> Floats:
        of_least, of_most = point[self._fleet.size + 1 :].reshape(2, -1)
        duals: Floats = point[self._fleet.size] + of_least - of_most
        return duals

    def _price(self, point: Floats, on_all_arcs: bool) -> Generator[None, None, Floats | None]:
        """By type, a bound on the reduced costs; or None if a search was too hard. It keeps the routes."""
        customer_of, least = self._fleet.customer_of, []
        duals = point[customer_of] * (customer_of >= 0)
        threshold = (_PROOF_THRESHOLD if on_all_arcs else _THRESHOLD) * self._short_arc
        for graph_number, fleet_dual in enumerate(self._fleet_duals(point)):
            pricing = yield from self._routes[graph_number].price(duals, fleet_dual, threshold, on_all_arcs)
            if pricing is None:
                return None
            least.append(min(pricing.bound, threshold))
            self._add(graph_number, pricing.paths)
        return np.array(least)

    def _add(self, graph_number: int, paths: Sequence[Column]) -> None:
        size, width, count = self._fleet.size, self._rows.width, len(paths)
        customers = self._fleet.customer_of[np.array([v for path in paths for v in path.nodes[1:-1]], int)]
        rows = np.repeat(np.arange(count), np.array([len(path.nodes) - 2 for path in paths], int))
        places, visits = np.unique(rows * width + customers, return_counts=True)
        fleet_duals = [size, size + 1 + graph_number, size + 1 + len(self._routes) + graph_number]
        new = Sparse.from_entries(
            np.append(places // width, np.repeat(np.arange(count), 3)),
            np.append(places % width, np.tile(fleet_duals, count)),
            np.append(visits, np.tile([1.0, 1.0, -1.0], count)),
            count,
            width,
        )
        self._rows = Sparse.stack([self._rows, new])
        self._limits = np.append(self._limits, [path.cost for path in paths])
        self._pushes, self._ages = (np.append(part, np.zeros(count)) for part in (self._pushes, self._ages))
        self._own_work += _WORK_PER_ROUTE * count
