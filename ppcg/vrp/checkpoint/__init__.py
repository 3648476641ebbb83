"""A search in a file, from which a later one goes on.

`identity` says what the search was of, `nodes` turns its tree into plain values, and `archive` stores those.
"""

from __future__ import annotations

import logging
import math
import os
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from ..._support.files import FilePath, file_name
from ..._support.warn import warn
from ...errors import InputError, SolverError
from ...formats.text import faults_of
from ...result import Stats
from ..given.fixed import FixedRoutes
from ..links.hooks import Hooks
from ..search.context import Context
from .archive import Arrays, load_archive, save_archive
from .identity import check_identity, identity_of
from .nodes import Reader, Writer

logger = logging.getLogger("ppcg")

_PAUSE_PER_SAVE, _LEAST_PAUSE, _MOST_PAUSE = 200, 2.0, 50.0  # times the last save's length, and in seconds
_PSEUDO_COSTS = 2000  # the latest

Paths = list[tuple[int, tuple[int, ...]]]  # each route's type and arcs


class Checkpoint:
    """It fills the context from the file if there is one, and from then on saves while the search runs.

    Raises InputError, and leaves the file as it is, if that is damaged or of another search.
    """

    def __init__(self, path: FilePath, context: Context, fixed: FixedRoutes, hooks: Hooks) -> None:
        self._path, self._context, self._fixed = file_name(path), context, fixed
        self._identity = identity_of(fixed.whole, hooks.separate)
        self._limits = _limits(context, fixed)
        self._has_failed, self._next_save = False, time.monotonic() + _LEAST_PAUSE
        if os.path.lexists(self._path):
            with faults_of(path):
                self._restore(*load_archive(self._path))
        else:
            self._write()  # so that a path that cannot be written shows before any work is done
        context.keeps_progress, context.budget.callback = True, self._with_saving(context.budget.callback)

    def save(self) -> None:
        """A failure, such as a full disk, must not end a search of hours."""
        start = time.monotonic()
        try:
            self._write()
            self._has_failed = False
        except InputError as error:
            if not self._has_failed:
                warn(f"{error}; the checkpoint stays as it was last saved")
            self._has_failed = True
        taken = time.monotonic() - start
        self._next_save = start + taken + min(max(_PAUSE_PER_SAVE * taken, _LEAST_PAUSE), _MOST_PAUSE)
        logger.debug("the checkpoint took %.4f s", taken)

    def _with_saving(self, callback: Callable[[], bool | None] | None) -> Callable[[], bool | None]:
        def save_and_ask() -> bool | None:
            if time.monotonic() >= self._next_save:
                self.save()
            return None if callback is None else callback()

        return save_and_ask

    def _write(self) -> None:
        """The plan is read after the nodes, so that it is as good as any by which one was closed."""
        context, incumbent, arrays = self._context, self._context.incumbent, Arrays()
        if (nodes := context.open_nodes.unclosed()) is None:
            return
        (routes, values, cost), cutoff = incumbent.best(), incumbent.cutoff
        nodes = [] if incumbent.is_proven else [node for node in nodes if node.bound <= cutoff]
        plan = None if routes is None else _paths([*self._fixed.routes, *routes])
        writer = Writer(arrays)
        document = {
            "identity": self._identity,
            "limits": self._limits,
            "plan": None if plan is None else {"routes": plan, "values": values.tolist(), "cost": cost},
            "bound": incumbent.bound,
            "whole_bound": incumbent.progress().bound,
            "cost_bound": context.cost_bound,
            "cause": context.cause,
            "stats": asdict(context.all_stats()),
            "tree_work": context.budget.work,
            "experience": context.report_experience(),
            "pool": writer.routes(context.pool.routes()) if nodes else None,
            "pseudo_costs": writer.pseudo_costs(context.pseudo_costs.latest(_PSEUDO_COSTS if nodes else 0)),
            **writer.tree(nodes),
        }
        save_archive(self._path, document, arrays)

    def _restore(self, document: dict[str, Any], arrays: Arrays) -> None:
        try:
            check_identity(document["identity"], self._identity)
            _refuse_looser_limits(document["limits"], self._limits)
            self._go_on(document, arrays)
        except InputError:
            raise
        except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"the checkpoint is damaged: {type(error).__name__}: {error}") from None

    def _go_on(self, document: dict[str, Any], arrays: Arrays) -> None:
        """Under tighter limits the tree holds only if the plan does, since that has closed nodes."""
        context, incumbent, saved = self._context, self._context.incumbent, document["limits"]
        same_fixed = len(saved["fixed"]) == len(self._limits["fixed"])
        same_fleet = saved["vehicles"] == self._limits["vehicles"]
        has_plan = self._offer(document["plan"], must_fit=same_fixed and same_fleet)
        context.stats = Stats(**document["stats"])
        context.budget.go_on_from(float(document["tree_work"]), context.stats.work)
        if same_fixed and (same_fleet or (has_plan and context.fleet.is_partitioning)):
            nodes = (reader := Reader(arrays, context.fleet)).tree(document)
            if document.get("pool") is not None:
                context.pool.add(reader.routes(document["pool"]))
            context.pseudo_costs.adopt(reader.pseudo_costs(document.get("pseudo_costs", [])))
            context.take_up(nodes, {key: float(own) for key, own in document["experience"].items()})
            context.cause, context.cost_bound = document["cause"], document["cost_bound"]
            incumbent.raise_bound(max(float(document["bound"]), context.open_nodes.bound))
        else:
            logger.warning("under the tighter limits the checkpoint's tree begins anew; its bound stays")
            incumbent.raise_bound(float(document["whole_bound"]) - context.fleet.paid)

    def _offer(self, plan: dict[str, Any] | None, must_fit: bool) -> bool:
        """Returns whether the search now has all that the file had of a plan."""
        if plan is None:
            return True
        fleet, incumbent = self._context.fleet, self._context.incumbent
        paths, fixed = (
            Counter((k, tuple(arcs)) for k, arcs in plan["routes"]),
            Counter(_paths(self._fixed.routes)),
        )
        try:
            routes = [fleet.route(number, list(arcs)) for number, arcs in (paths - fixed).elements()]
        except SolverError as error:
            raise InputError(
                f"the checkpoint's plan is no longer feasible, so a rule has changed: {error}"
            ) from None
        is_kept = fixed <= paths and incumbent.offer(routes, np.array(plan["values"], float))
        if must_fit and not is_kept:
            raise InputError("the checkpoint's plan is no longer accepted, so separate has changed")
        if must_fit and not math.isclose(incumbent.cost, plan["cost"], rel_tol=1e-9, abs_tol=1e-9):
            raise InputError(
                "the checkpoint's plan no longer has its cost, so a rule or separate has changed"
            )
        return is_kept


def _paths(routes: Any) -> Paths:
    return [(number, tuple(path.arcs)) for number, path in routes]


def _limits(context: Context, fixed: FixedRoutes) -> dict[str, Any]:
    cutoff, types = context.steering.cutoff, fixed.whole.instance.vehicle_types
    return {
        "cutoff": math.inf if cutoff is None else cutoff,
        "fixed": _paths(fixed.routes),
        "vehicles": [[own.least, math.inf if own.most is None else own.most] for own in types],
    }


def _refuse_looser_limits(saved: dict[str, Any], own: dict[str, Any]) -> None:
    reason = "so it says nothing of the plans beyond"
    if own["cutoff"] > saved["cutoff"]:
        raise InputError(f"the checkpoint was made with a cutoff of {saved['cutoff']:.12g}, {reason}")
    if not Counter((number, tuple(arcs)) for number, arcs in saved["fixed"]) <= Counter(own["fixed"]):
        raise InputError(f"the checkpoint was made with fixed routes that this run lacks, {reason}")
    for number, ((least, most), now) in enumerate(zip(saved["vehicles"], own["vehicles"], strict=True)):
        if now[0] < least or now[1] > most:
            raise InputError(
                f"the checkpoint was made with {least} to {most} vehicles of type {number}, {reason}"
            )
