"""HiGHS on the compact model of generalised assignment."""

import time

import numpy as np


def assignment_seconds(
    costs: np.ndarray, sizes: np.ndarray, capacities: np.ndarray, limit: float
) -> float | None:
    """To a proof. The costs are whole, so a gap below 1 is one."""
    import highspy

    model = highspy.Highs()
    model.silent()
    for option, value in {"time_limit": float(limit), "mip_rel_gap": 0.0, "mip_abs_gap": 0.999}.items():
        model.setOptionValue(option, value)
    takes = [[model.addBinary(obj=cost) for cost in row] for row in costs.tolist()]
    for job in zip(*takes, strict=True):
        model.addConstr(sum(job) == 1)
    for own, size, capacity in zip(takes, sizes.tolist(), capacities.tolist(), strict=True):
        model.addConstr(sum(amount * take for amount, take in zip(size, own, strict=True)) <= capacity)
    start = time.perf_counter()
    model.run()
    return (
        time.perf_counter() - start if model.getModelStatus() == highspy.HighsModelStatus.kOptimal else None
    )
