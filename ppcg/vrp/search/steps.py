"""Which steps work on a node, and in what order."""

from __future__ import annotations

from ..bounds.step import FixArcsEarly, RaiseEarlyBound
from ..branching.pins import BoundPinnedPlan
from ..branching.steps import Branch, BranchEarly
from ..branching.strong import Chooser, Trials
from ..cuts.lazy import AddLazyConstraints
from ..cuts.steps import NON_ROBUST, ROBUST, AddNonRobustCuts, AddRobustCuts, has_only_robust_rows
from ..cuts.tailing_off import Progress
from ..master.route_use import RouteUse
from ..pricing.climb import ClimbBound
from ..pricing.enumeration import Enumerate
from ..pricing.first_duals import FirstDuals
from ..pricing.fixing import FixArcs
from ..pricing.listed import ThinList
from ..pricing.ng_growth import GrowNgSets
from ..pricing.price import PriceExactly, PriceHeuristically
from ..pricing.start import StartMaster
from ..primal.dives import Dive
from ..primal.improver import Improver
from ..primal.short_list import SearchShortList
from .context import Context
from .node import Node
from .open_nodes import OpenNodes
from .step import AtOnce, OnlyIf, Step


class BranchCutAndPrice:
    """The steps that are built here learn from node to node. The others are new for each."""

    def __init__(
        self, context: Context, open_nodes: OpenNodes, improver: Improver, settle_costs: Step | None = None
    ) -> None:
        cuts = context.settings.cuts
        self._context, self._open, self._improver = context, open_nodes, improver
        self._robust = [family(context) for family in ROBUST if cuts.robust]
        self._non_robust = [family(context) for family in NON_ROBUST if cuts.non_robust]
        self._first_steps = [settle_costs]
        self._early_bound = early_bound = RaiseEarlyBound(context)
        self._first_duals = FirstDuals(early_bound.duals)
        early_fixing = FixArcsEarly(early_bound) if context.settings.early_bound.fixes_arcs else None
        self._for_the_root = early_bound, StartMaster(improver, self._first_duals), early_fixing
        self._dive = Dive(context, improver)
        self._short_list = SearchShortList() if context.settings.primal.short_list else None
        self._enumerate, self._chooser = Enumerate(), Chooser(context.pseudo_costs)

    @property
    def learners(self) -> list[object]:
        return [*self._first_steps, self._early_bound, self._dive, self._short_list, self._enumerate]

    def share_with(self, workers: Step, try_children: Trials, most_candidates: int) -> None:
        """Strong branching's trials go to the workers, whose own step comes first in each round."""
        self._first_steps.append(workers)
        self._chooser.try_children, self._chooser.most_candidates = try_children, most_candidates

    def steps_for(self, node: Node) -> list[Step]:
        steps = self._with_labeling(node) if node.listed is None else self._with_list(node)
        return [step for step in (*self._first_steps, *steps) if step]

    def _with_labeling(self, node: Node) -> list[Step | None]:
        settings, costs = self._context.settings, self._context.fleet.costs
        stalling = settings.cuts.node_stalling if node.decisions else settings.cuts.root_stalling
        robust_cuts = AddRobustCuts(self._robust, stalling)
        tailing_off = settings.cuts.root if node.is_top else settings.cuts.node
        is_dear = costs.has_dear_vehicles or costs.has_dear_variables
        branches_early = node.is_top and is_dear and self._context.steering.node_limit > 1
        # The pricers do not see the dual of a single route, so they cannot tell what is beyond the gap.
        may_reduce = not any(isinstance(row.quantity, RouteUse) for row in node.decisions)
        has_had_proof = not (node.decisions or node.is_fresh_root)  # a root that goes on after a stop
        return [
            self._improver,
            *(self._for_the_root if node.is_fresh_root else ()),
            ClimbBound(self._first_duals) if node.is_top and not has_had_proof else None,
            PriceHeuristically(),
            self._lazy(),
            OnlyIf(has_only_robust_rows, robust_cuts),  # later, an LP is too dear to solve for them alone
            self._dive if settings.primal.dives else None,
            PriceExactly(),
            BranchEarly(self._chooser, self._open) if branches_early else None,
            FixArcs() if settings.pricing.fixes_arcs and may_reduce else None,
            self._short_list,
            self._enumerate if may_reduce else None,
            AtOnce(
                "non-robust cuts and ng-sets",
                OnlyIf(lambda node: not has_only_robust_rows(node), robust_cuts),
                AddNonRobustCuts(self._non_robust, tailing_off, is_thorough=not node.is_top),
                GrowNgSets(Progress(tailing_off)),
            ),
            BoundPinnedPlan(),
            Branch(self._chooser, settings.branching.node),
        ]

    def _with_list(self, node: Node) -> list[Step | None]:
        settings = self._context.settings
        cuts = settings.cuts
        return [
            self._improver,
            PriceExactly(),
            ThinList(),
            self._lazy(),
            self._short_list,
            AddRobustCuts(self._robust, cuts.root_stalling if node.is_top else cuts.node_stalling),
            AddNonRobustCuts(self._non_robust, cuts.list_root if node.is_top else cuts.list_node, True),
            BoundPinnedPlan(),
            Branch(self._chooser, settings.branching.list_node),
        ]

    def _lazy(self) -> Step | None:
        return AddLazyConstraints() if self._context.fleet.has_lazy_rows else None
