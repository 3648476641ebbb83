# distutils: language = c++
"""Which customers are near each other."""

import numpy as np

from libc.math cimport INFINITY
from libcpp.algorithm cimport nth_element, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from ...._engine.local.chance cimport draw
from .plan cimport Plan
from .vehicle cimport Vehicle

cdef int MOST_NEIGHBOURS = 100


def nearest(Plan plan, poll):
    """By customer, itself and then the nearest others, for any vehicle and either way. Ties go by chance."""
    cdef int customer, other, k, count = min(plan.size, MOST_NEIGHBOURS)
    table = np.empty((plan.size, count), np.int32)
    cdef int[:, ::1] rows = table
    cdef vector[float] distances
    cdef vector[pair[float, int]] order = vector[pair[float, int]](plan.size)
    cdef vector[int] shuffled = list(range(plan.size))
    for customer in range(plan.size):
        if customer % 32 == 0:
            poll()
        measure(plan, customer, distances)
        distances[customer] = -INFINITY
        for k in range(plan.size):
            other = draw(&plan.effort.seed, k + 1)
            shuffled[k], shuffled[other] = shuffled[other], shuffled[k]
        for k in range(plan.size):
            order[k] = pair[float, int](distances[shuffled[k]], k)
        nth_element(order.begin(), order.begin() + (count - 1), order.end())
        sort(order.begin(), order.begin() + count)
        for k in range(count):
            rows[customer, k] = shuffled[order[k].second]
    return table


cdef int measure(Plan plan, int customer, vector[float]& distances) except -1:
    """What every arc into a node costs, such as a prize, is no part of a distance."""
    cdef const Vehicle* vehicle
    cdef size_t row, head
    cdef int node, other
    cdef float there, back, mean
    distances.assign(plan.size, INFINITY)
    for vehicle in plan.vehicles:
        for node in plan.members[customer]:
            row = node * vehicle.width
            for head in range(vehicle.width):
                other = vehicle.customer_of[head]
                if other >= 0:
                    there = vehicle.leaving[row + head] - vehicle.cheapest_in[head]
                    back = vehicle.entering[row + head] - vehicle.cheapest_in[node]
                    mean = (there + back) / 2 if max(there, back) < INFINITY else min(there, back)
                    distances[other] = min(distances[other], mean)
    return 0
