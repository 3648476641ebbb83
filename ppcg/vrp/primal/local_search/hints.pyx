# distutils: language = c++
"""Takes paths from elsewhere into the plan."""

from .plan cimport Plan
from .route cimport Route, append_arc, append_node, begin
from .vehicle cimport Vehicle


cdef int add_hint(Rebuild rebuild, int number, list nodes, list arcs) except -1:
    """Add a route without the customers that the plan has by then, and without halves of pairs, if that is
    feasible. `nodes` follow the source, and `arcs` lead to them from the node before, or are -1."""
    cdef Plan plan = rebuild.plan
    cdef const Vehicle* vehicle = plan.vehicles[number]
    cdef Route draft
    cdef int k, node, customer, partner, slot
    if plan.counts[number] >= vehicle.most:
        return 0
    first_visits = {}
    for k, node in enumerate(nodes):
        customer = vehicle.customer_of[node]
        if customer >= 0 and plan.slot_of[customer] < 0:
            first_visits.setdefault(customer, k)
    kept = {nodes[k] for k in first_visits.values()}
    begin(&draft, vehicle)
    for k, node in enumerate(nodes):
        customer, partner = vehicle.customer_of[node], vehicle.partner[node]
        if customer >= 0 and first_visits.get(customer) != k:
            continue
        if partner >= 0 and vehicle.customer_of[partner] >= 0 and partner not in kept:
            continue
        if arcs[k] >= 0 and draft.stops.back().node == (nodes[k - 1] if k else vehicle.source):
            append_arc(&draft, arcs[k], node)
        else:
            append_node(&draft, node)
    if rebuild.moves.complete(&draft, &plan.blanks[number]):
        slot = plan.free_slot()
        plan.replace(slot, &draft)
        plan.assign_all(slot)
        plan.keep()
    return 0
