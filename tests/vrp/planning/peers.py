"""Seeded small problems over every feature that ppcg takes from PyVRP and from VROOM."""

import numpy as np


def _matrix(rng, n, most):
    """Neither symmetric nor metric."""
    points = rng.uniform(0, most, (n, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(0.7, 1.4, (n, n))
    return np.rint(matrix).astype(int)


def _sometimes(rng, chance, **values):
    return {key: value for key, value in values.items() if rng.random() < chance}


def pyvrp_data(seed):
    import pyvrp

    rng = np.random.default_rng([seed, 241])
    places, depots, size = 8, int(rng.integers(1, 4)), int(rng.integers(0, 3))
    is_timed, has_pickups = rng.random() < 0.7, rng.random() < 0.5

    def number(low, high):
        return int(rng.integers(low, high))

    def amounts(most=5):
        return rng.integers(0, most, size).tolist()

    def timing(prefix=""):
        opens = number(0, 90)
        own = {"service_duration": number(0, 9), "tw_early": opens, "tw_late": 90 + opens + number(0, 200)}
        return {prefix + key: value for key, value in _sometimes(rng, 0.6 * is_timed, **own).items()}

    def worth():
        return {"prize": number(0, 200), "required": rng.random() < 0.6}

    def vehicle_type(capacity):
        more = _sometimes(rng, 0.3, fixed_cost=number(0, 60), max_distance=number(90, 300))
        more |= _sometimes(rng, 0.3, unit_distance_cost=number(0, 4), unit_duration_cost=number(1, 3))
        shift = {"tw_early": number(0, 30), "tw_late": number(250, 400), "start_late": number(30, 90)}
        more |= _sometimes(rng, 0.35 * is_timed, **shift, shift_duration=number(90, 250), max_overtime=20)
        more |= _sometimes(rng, 0.4, reload_depots=rng.permutation(depots)[: number(1, 3)].tolist())
        more |= _sometimes(rng, 0.5, max_reloads=number(0, 3))
        if not ("reload_depots" in more and (has_pickups or shipments)):
            more |= _sometimes(rng, 0.3, initial_load=amounts(4))
        ends = number(0, depots), number(0, depots)
        return pyvrp.VehicleType(number(1, 4), capacity, *ends, profile=number(0, 2), **more)

    grouped = [[], [], [0, 1], [0, 1, 2], [0]][number(0, 5)]
    clients = [
        pyvrp.Client(
            number(1, places),
            amounts(),
            amounts(5 if has_pickups else 1),
            **timing(),
            **_sometimes(rng, 0.25 * is_timed, release_time=number(0, 80)),
            **worth() | ({"required": False, "group": 0} if k in grouped else {}),
        )
        for k in range(number(3, 6))
    ]
    shipments = [
        pyvrp.Shipment(
            number(0, places),
            number(0, places),
            **timing("pickup_"),
            **timing("delivery_"),
            amount=amounts(),
            **worth(),
        )
        for _ in range([0, 0, 1, 2][number(0, 4)])
    ]
    hours = {"tw_early": 20, "tw_late": 380, "service_duration": 6}
    return pyvrp.ProblemData(
        [pyvrp.Location(*point) for point in rng.uniform(0, 50, (places, 2))],
        clients,
        [pyvrp.Depot(k, **_sometimes(rng, 0.4 * is_timed, **hours)) for k in range(depots)],
        [vehicle_type(rng.integers(4, 11, size).tolist()) for _ in range(number(1, 3))],
        [_matrix(rng, places, 50) for _ in range(2)],
        [_matrix(rng, places, 40) for _ in range(2)],
        [pyvrp.ClientGroup(grouped, bool(rng.random() < 0.6))] if grouped else [],
        shipments,
    )


def vroom_input(seed):
    rng = np.random.default_rng([seed, 242])
    places, size, has_priorities = 6, int(rng.integers(0, 3)), rng.random() < 0.5
    zero = [0, 0, 1_800_000_000][seed % 3]

    def number(low, high):
        return int(rng.integers(low, high))

    def amounts(most=5):
        return rng.integers(0, most, size).tolist()

    def windows(width):
        firsts = sorted(rng.choice(8, number(1, 4), replace=False).tolist())
        return [[zero + 500 * first, zero + 500 * first + number(0, width)] for first in firsts]

    def step(id):
        times = {"setup": number(0, 200), "service": number(0, 300), "time_windows": windows(490)}
        by_type = {"setup_per_type": {"Lorry": number(0, 300)}, "service_per_type": {"Lorry": number(0, 400)}}
        more = _sometimes(rng, 0.45, **times, description=f"task {id}") | _sometimes(rng, 0.2, **by_type)
        return {"id": id, "location_index": number(0, places), **more}

    def demands():
        return _sometimes(rng, 0.25, skills=[number(1, 3)]) | _sometimes(
            rng, 0.6 * has_priorities, priority=number(0, 101)
        )

    def vehicle():
        own = [
            {"start_index": 0, "end_index": 0},
            {"start_index": 1, "end_index": 0},
            {"start_index": 0},
            {"end_index": 1},
        ]
        own = own[number(0, 4)] | ({"capacity": rng.integers(4, 11, size).tolist()} if size else {})
        own |= _sometimes(
            rng,
            0.6,
            skills=[1, 2][: number(1, 3)],
            time_window=[zero + number(0, 300), zero + number(4300, 5000)],
        )
        limits = {
            "max_tasks": number(2, 6),
            "max_travel_time": number(600, 2500),
            "max_distance": number(6000, 25000),
        }
        own |= _sometimes(
            rng, 0.25, **limits, type="Lorry", profile="bike", speed_factor=[0.5, 1.3, 0.77][number(0, 3)]
        )
        rates = {"per_hour": number(1000, 9000), "per_km": number(0, 200)} if "profile" not in own else {}
        own["costs"] = _sometimes(rng, 0.3, **rates, fixed=number(0, 900), per_task_hour=number(0, 5000))
        pauses = [
            {
                "id": 7,
                "service": number(0, 300),
                "time_windows": [[a + 300, b + 300] for a, b in windows(200)],
            }
        ]
        pauses += [{"id": 3, "service": 20, "time_windows": [[zero + 4260, zero + 4270]]}] * (
            pauses[0]["service"] < 200
        )
        if pauses[0]["time_windows"][-1][1] + pauses[0]["service"] <= zero + 4260:
            own |= _sometimes(rng, 0.4, breaks=pauses)
        return own

    jobs = [
        step(id) | demands() | _sometimes(rng, 0.6 * bool(size), delivery=amounts(), pickup=amounts())
        for id in range(1, number(3, 6))
    ]
    shipments = [
        {"pickup": step(id), "delivery": step(id), **demands(), **({"amount": amounts()} if size else {})}
        for id in range([0, 0, 1, 2][number(0, 4)])
    ]
    vehicles = [vehicle() for _ in range(number(1, 3))]
    vehicles += vehicles[: number(0, 2)]
    matrices = {
        name: {
            "durations": _matrix(rng, places, 900).tolist(),
            "distances": _matrix(rng, places, 9000).tolist(),
        }
        for name in ("car", "bike")
    }
    matrices["bike"]["costs"] = rng.integers(0, 900, (places, places)).tolist()
    vehicles = [{"id": 10 + k, **own} for k, own in enumerate(vehicles)]
    return {"vehicles": vehicles, "jobs": jobs, "shipments": shipments, "matrices": matrices}
