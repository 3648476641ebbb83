"""How well a routing solve keeps its limits on a large plain problem. Each run has a process of its own."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from ppcg import vrp

from . import days
from .measure import peak_megabytes
from .tables import print_heading, print_row


def overrun(customers: int, limit: float) -> float:
    problem, start = days.town(customers), time.perf_counter()
    vrp.solve(problem, time_limit=limit)
    return time.perf_counter() - start - limit


def latency(customers: int, delay: float) -> float:
    problem = days.town(customers)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(delay, os.kill, [os.getpid(), signal.SIGINT]).start()
    due = time.perf_counter() + delay
    try:
        vrp.solve(problem, time_limit=delay + 20)
        time.sleep(delay)
    except KeyboardInterrupt:
        pass
    return time.perf_counter() - due


def memory(customers: int, limit: float, seconds: float) -> tuple[float, float, str]:
    """The megabytes that the solve adds at its peak, those of the instance, and the outcome."""
    problem = days.town(customers)
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak of making the problem
    before, result = peak_megabytes(), vrp.solve(problem, memory_limit=limit, time_limit=seconds)
    size = (problem.arcs.nbytes + problem.costs.nbytes) / 1e6
    return (peak_megabytes() - before) * 1.048576, size, f"{result.status}, gap {result.gap:.1%}"


def _apart(task: Callable) -> object:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(task).result()


def measure(customers: int, delays: Sequence[float], limits: Sequence[float]) -> list[tuple[str, str, bool]]:
    print_heading("Customers", "Stop after", "Past the time limit", "After Ctrl-C")
    stops = []
    for delay in delays:
        stops.append((delay, *(_apart(partial(task, customers, delay)) for task in (overrun, latency))))
        print_row([customers, *stops[-1]])
    print_heading("Customers", "Limit in MB", "Added at the peak", "The instance", "Outcome")
    peaks = []
    for limit in limits:
        peaks.append((limit, *_apart(partial(memory, customers, limit * 1e6, max(delays)))))
        print_row([customers, *peaks[-1]])
    late, slow = max(stop[1] for stop in stops), max(stop[2] for stop in stops)
    share = max(added / limit for limit, added, *_ in peaks)
    return [
        (
            f"At {customers} customers a time limit holds to 5% plus 0.5 s",
            f"at most {late:.2f} s past it",
            all(past <= 0.05 * delay + 0.5 for delay, past, _ in stops),
        ),
        ("Ctrl-C is answered within 1 s", f"at most {slow:.2f} s", slow <= 1),
        (
            "Memory stays within the limit plus twice the instance",
            f"the solve adds at most {share:.0%} of the limit",
            all(added + size <= limit + 2 * size for limit, added, size, _ in peaks),
        ),
    ]
