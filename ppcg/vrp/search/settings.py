"""How the search spends its effort. Tests and benchmarks change these; users do not.

Work is counted, and 1 takes about a second of one core.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Stabilisation:
    """The half width of the box for the duals, in typical costs, and the factors by which it changes."""

    first_radius: float = 0.3  # around the first guess, which is about that far off
    least_radius: float = 0.005  # below it the centre moves too slowly
    wide_radius: float = 10.0  # at a new node: wide saves solves of the LP
    narrow_radius: float = 0.3  # after cuts that slow pricing: narrow saves rounds of it
    after_gain: float = 1.1
    after_loss: float = 0.75
    when_binding: float = 2.0  # with no route to add, only a wider box moves the duals


@dataclass(frozen=True)
class Pricing:
    routes_per_round: int = 50  # more make the LP slower than they make the rounds fewer
    columns_per_row: int = 10  # beyond these, the dearer half leaves the LP
    few_routes: int = 10  # heuristics that find fewer would take hundreds of rounds
    enough_routes: int = 20  # with these, no exact search helps them
    rest_rounds: int = 3  # that heuristics sit out after finding too few
    unpriced_gap: float = 0.06  # the share of a node's gap that is not worth the last and dearest rounds
    slice_work: float = 0.7  # after which the other steps see the LP, since it has moved
    cheap_work: float = 0.03  # an exact search beyond this is first tried on few arcs
    few_arcs: tuple[float, float] = (3.0, 14.0)  # the least and the most of those, per base row
    quick_work: float = 0.4  # up to this, ng-sets may grow and a bound is tried early
    brief_work: float = 0.3  # for an exact search that may make do with any route
    elementary_work: float = 0.03  # an exact search beyond this turns to ng-routes
    hard_work: float = 0.8  # and beyond this to smaller ng-sets, while there is no bound
    ng_sizes: tuple[int, ...] = (16, 8)  # large ones lose little of the bound
    fixes_arcs: bool = True
    fixes_levels: bool = True  # or else only whole arcs
    fixing_gap: float = 0.85  # of the gap at the last fixing; a wider one would fix few more


@dataclass(frozen=True)
class EarlyBound:
    """Until pricing has a first proof."""

    share: float = 1.0  # times column generation's work, for the bounds that need no master; 0 for none
    wait: float = 1.0  # of that work, by which most small cases have a proof
    many_arcs: int = 100_000  # from which none has
    lead_per_arc: float = 4e-5  # of work, that they get at their start
    fast_pace: float = 0.2  # their work is free while twice the total would close this share of the gap
    fixes_arcs: bool = True
    slice_work: float = 0.2  # between two lines of the log
    wait_per_squared_arc: float = 2e-12  # of work, before a master starts: minutes at 3,000 customers
    smoothing_share: float = 0.7  # times column generation's work, for the bounds of smoothed duals
    smoothing_wait: float = 1.2  # of that work on a node, by which most have a proof
    least_search: float = 0.3  # the work that one such bound may take, and
    search_share: float = 0.05  # the share of all so far that comes on top


@dataclass(frozen=True)
class TailingOff:
    """A round of cuts that slow pricing is weak if it closes less than `progress` of the gap."""

    cuts_per_round: int
    progress: float
    weak_rounds: int  # that end the cutting


@dataclass(frozen=True)
class Stalling:
    """Robust cuts have stalled when so many `rounds` close less than `progress` of the gap."""

    least_violation: float
    stalled_violation: float  # deep cuts are worth adding even then
    rounds: int
    progress: float


@dataclass(frozen=True)
class Cuts:
    """The root gets more of each, since all other nodes gain by its cuts. On a list they slow nothing."""

    robust: bool = True
    non_robust: bool = True
    root_stalling: Stalling = Stalling(1e-4, 0.05, 10, 0.003)
    node_stalling: Stalling = Stalling(0.02, 0.5, 2, 0.03)
    root: TailingOff = TailingOff(60, 0.03, 2)
    node: TailingOff = TailingOff(60, 0.05, 1)
    list_root: TailingOff = TailingOff(100, 0.015, 2)
    list_node: TailingOff = TailingOff(50, 0.1, 1)
    edge_memory_length: float = 10.0  # customers on a route, from which memories are edges
    edge_memory_work: float = 0.03  # of an exact search, below which memories of customers do no harm
    slow_work: float = 1.0  # of an exact search, from which a branch is cheaper than more cuts
    branch_progress: float = 0.12  # the share of the gap that is worth twice the work, as a branch costs


@dataclass(frozen=True)
class Enumeration:
    most_routes: int = 250_000  # 0 for no lists
    first_length: int = 15_000  # that a list is expected to have at most, as long ones are slow to search
    length_per_work: int = 15_000  # more as the search goes on
    keeps_branches: bool = True  # on arcs, at the price of several routes through some sets
    routes_per_round: int = 150  # that go from a list into the LP


@dataclass(frozen=True)
class StrongBranching:
    probed: int  # candidates, by a few pivots each
    pivots: int
    priced: int  # the best of those, by heuristic pricing


@dataclass(frozen=True)
class Branching:
    """Nodes that need labeling are dear, so their branch is chosen with more care than one on a list."""

    node: StrongBranching = StrongBranching(16, 60, 3)
    list_node: StrongBranching = StrongBranching(8, 30, 0)
    known_share: float = 0.5  # of the probes, for the candidates with the best pseudo-costs
    clusters: bool = True
    cutsets: bool = True
    long_route: float = 8.0  # customers, from which sets are candidates too
    long_listed: float = 8.0
    pricing_rounds: int = 3  # enough to show which rises are only for want of columns
    early_score: float = 0.03  # the product of the sides' shares of the gap, to branch before cutting


@dataclass(frozen=True)
class Primal:
    local_search: bool = True
    pyvrp: bool = True
    head_start: float = 0.001  # work per customer, so that the first LP has a plan
    head_start_beside: float = 0.0002  # if it goes on in a thread
    most_head_start: float = 0.5
    planned_arcs: int = 100_000  # from which no proof waits for plans, so one long annealing is best
    pyvrp_share: float = 0.55  # of local search's work; it is quick to reach a small case's optimum
    large_pyvrp_share: float = 0.3  # from `planned_arcs` on
    share: float = 0.15  # of all work, when local search takes turns with the tree
    share_beside: float = 0.6  # when it has a thread, which pricing wants too once it has a proof
    small_gap: float = 0.006  # from which it is the proof that is missing, so that thread takes only
    small_gap_share: float = 0.25
    eager_work: float = 2.0  # for which that thread does not rest even then
    dives: bool = True
    diving_rounds: int = 150  # of pricing, at a time
    diving_share: float = 0.15  # of all rounds, where local search finds nothing
    full_fleet: float = 0.985  # beyond this load, local search has few feasible moves, so dives help
    first_packing_work: float = 3.0  # before which local search has its chance there
    short_list: int = 12_000  # routes among which a better plan is sought
    first_short_list_work: float = 1.0  # by which most small cases have a proof
    short_list_share: float = 0.15  # of the work so far, for the dives of one search
    short_list_rests: tuple[float, float] = (1.5, 8.0)  # times its work, after a gain and without one


@dataclass(frozen=True)
class Ranked:
    """The searches for costs, where prices outweigh them and customers are left out."""

    wait: float = 0.5  # of work, by which most small cases have a proof without them
    least_work: float = 1.0
    share: float = 1.5  # times all work so far, since each starts anew
    polishing_share: float = 0.3  # of that, for the customers of the best plan
    local_search_share: float = 0.7  # there, since its bound is of no use
    memory_share: float = 0.25  # of a limit


@dataclass(frozen=True)
class Settings:
    stabilisation: Stabilisation = Stabilisation()
    pricing: Pricing = Pricing()
    early_bound: EarlyBound = EarlyBound()
    cuts: Cuts = Cuts()
    enumeration: Enumeration = Enumeration()
    branching: Branching = Branching()
    primal: Primal = Primal()
    ranked: Ranked = Ranked()
