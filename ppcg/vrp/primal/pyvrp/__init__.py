"""PyVRP's local search, where it is installed and can express the problem. It can never break a solve."""

from __future__ import annotations

import contextlib
import importlib.util
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from ....errors import InputError
from ...given.stops import Stopped, route_through
from ...model.fleet import Fleet
from .resources import UnsupportedError

if TYPE_CHECKING:
    from .search import IteratedSearch, Stops

logger = logging.getLogger("ppcg")
Routes = list[tuple[int, list[int]]]  # each is a type's number, and arcs of that type's problem

_MOST_CELLS = 600_000  # of its matrices, which each type has; building more would hold up a time limit
_BYTES_PER_CELL = 150
_WORK_PER_CELL, _WORK_PER_STEP, _WORK_PER_NODE, _WORK_PER_MOVE = 2e-7, 3e-5, 5e-7, 2e-8
_WORK_PER_CHECK = 5e-6  # for each stop of a new route


class PyVrpSearch:
    """It works on rounded numbers, so whatever it finds goes through our own path check."""

    def __init__(self, fleet: Fleet, seed: int, claim_memory: Callable[[float], bool]) -> None:
        self._fleet = fleet
        self._search: IteratedSearch | None = None
        self._known: dict[Stops, tuple[int, list[int]]] = {}
        self._new: Routes = []
        self._best: Routes | None = None
        self.work = 0.0
        cells = int((fleet.most > 0).sum()) * fleet.num_nodes**2
        with self._guarded():
            if importlib.util.find_spec("pyvrp") is None:
                logger.info("PyVRP is not installed, so the solve goes on without it")
                return
            if not fleet.is_partitioning:
                raise UnsupportedError("constraints between routes, or several visits")
            if cells > _MOST_CELLS:
                raise UnsupportedError(f"matrices of {cells:,} entries without holding up the limits")
            if not claim_memory(_BYTES_PER_CELL * cells):
                raise UnsupportedError("so low a memory limit")
            from .model import Model
            from .search import IteratedSearch

            self._search, self.work = IteratedSearch(Model(fleet), seed), _WORK_PER_CELL * cells

    @property
    def is_working(self) -> bool:
        return self._search is not None

    def run(self, work: float, stop: Callable[[], bool]) -> None:
        last_work = self.work + work
        while (search := self._search) is not None and self.work < last_work and not stop():
            routes, moves = None, search.moves
            with self._guarded():
                routes = search.step()
                self.work += _WORK_PER_MOVE * (search.moves - moves)
            self.work += _WORK_PER_STEP + _WORK_PER_NODE * self._fleet.num_nodes
            if routes is not None:
                with contextlib.suppress(InputError, Stopped):
                    plan = [self._checked(stops, stop) for stops in routes]
                    self._best = plan if search.is_at_best else self._best

    def take_best(self) -> Routes | None:
        """Its best plan, if that is new."""
        best, self._best = self._best, None
        return best

    def take_routes(self, most: int) -> Routes:
        new, self._new = self._new, []
        return new[-most:]

    def suggest(self, routes: Iterable[tuple[int, Sequence[int]]]) -> None:
        """Where routes overlap, the earlier one keeps the customer."""
        fleet, hint, served = self._fleet, [], {-1}
        for number, arcs in routes:
            nodes: list[int] = []
            reloads = {node for rule in fleet.problems[number].rules for node in rule._trip_ends()}
            for node in fleet.problems[number].arcs[list(arcs), 1].tolist():
                if (customer := int(fleet.customer_of[node])) not in served:
                    served.add(customer)
                    nodes.append(node)
                elif node in reloads and nodes and nodes[-1] not in reloads:
                    nodes.append(node)
            nodes = nodes[:-1] if nodes and nodes[-1] in reloads else nodes
            hint += [(number, tuple(nodes))] * bool(nodes)
        if self._search is not None:
            self._search.hint = hint

    def _checked(self, stops: Stops, stop: Callable[[], bool]) -> tuple[int, list[int]]:
        if stops not in self._known:
            number, path = route_through(self._fleet, *stops, should_stop=stop)
            self._known[stops] = number, path.arcs
            self._new.append(self._known[stops])
            self.work += _WORK_PER_CHECK * (10 + len(path.arcs))
        return self._known[stops]

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except UnsupportedError as error:
            logger.info("PyVRP cannot take %s, so the solve goes on without it", error)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            self._search = None
            logger.warning(
                "PyVRP failed, so the solve goes on without it: %s: %s", type(error).__name__, error
            )
