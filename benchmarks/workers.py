"""One proof on two workers beside one, with a thread each, and a simulation of many more.

The simulation replays the tree of the run with one worker: each node takes the time that it took there, and
is ready when its parent is done. Sending it costs what was measured for a node of that tree on a local Dask
cluster: the worker waits for the round trip, and the coordinator is busy for its own part of that. It leaves
out that a parallel search has another tree, and that workers help at the root.
"""

import argparse
import heapq
import logging
import os
import pickle
import signal
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from unittest import mock

from ppcg import vrp
from ppcg.vrp.search import context
from ppcg.vrp.search.node import Node
from ppcg.vrp.search.open_nodes import OpenNodes
from ppcg.vrp.workers.messages import shortened

from .support import trees
from .support.cases import report_faults
from .support.tables import mean, print_heading, print_row, print_targets

SIMULATED = 16, 64, 256
SAMPLED_NODES = 8  # whose journey is timed


@dataclass
class Visit:
    seconds: float = 0.0
    children: list["Visit"] = field(default_factory=list)

    @property
    def until_a_branch(self) -> float:
        """A node that goes on with a list of routes is visited again."""
        return self.seconds + (self.children[0].until_a_branch if len(self.children) == 1 else 0)

    @property
    def longest_chain(self) -> float:
        return self.seconds + max((child.longest_chain for child in self.children), default=0)


class Recording:
    """Its `open_nodes` take the place of a search's."""

    def __init__(self) -> None:
        self.root = self._current = Visit()
        self.samples: list[Node] = []
        self._since, self._waiting = time.perf_counter(), dict[int, Visit]()

    def end_visit(self) -> None:
        self._current.seconds += time.perf_counter() - self._since
        self._since = time.perf_counter()

    def open_nodes(self, *first: Node) -> OpenNodes:
        own: Any = OpenNodes(*first)
        add, pop = own.add, own.pop

        def recorded_add(nodes: Sequence[Node], *given: Any, **named: Any) -> None:
            for node in nodes:
                self._current.children.append(visit := Visit())
                self._waiting[id(node)] = visit
            self.samples += nodes[: int(len(self.samples) < SAMPLED_NODES)]
            add(nodes, *given, **named)

        def recorded_pop() -> Node:
            self.end_visit()
            self._current = self._waiting.pop(id(node := pop()), self.root)
            return node

        own.add, own.pop = recorded_add, recorded_pop
        return own


def simulated(root: Visit, workers: int, round_trip: float, busy: float) -> float:
    """The seconds to the end. Nodes are sent in the order in which they become ready."""
    ready = [(root.seconds, id(child), child) for child in root.children]
    free, coordinator, end = [0.0] * workers, 0.0, root.seconds
    heapq.heapify(ready)
    while ready:
        moment, _, visit = heapq.heappop(ready)
        start = max(moment, free[0], coordinator)
        coordinator, done = start + busy, start + round_trip + visit.seconds
        heapq.heapreplace(free, done)
        end = max(end, done)
        for child in visit.children:
            heapq.heappush(ready, (done, id(child), child))
    return end


def echo(pickled: bytes) -> bytes:
    return pickle.dumps(pickle.loads(pickled))


def journey(nodes: Sequence[Node], client: Any) -> tuple[float, float]:
    """The mean seconds there and back, and those of this process, which runs the scheduler too."""
    executor, start, busy = client.get_executor(pure=False), time.perf_counter(), time.process_time()
    for node in nodes:
        pickle.loads(executor.submit(echo, pickle.dumps(shortened([node]))).result())
    return (time.perf_counter() - start) / len(nodes), (time.process_time() - busy) / len(nodes)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    trees.add_arguments(parser)


def run(options: argparse.Namespace) -> int:
    from distributed import Client, LocalCluster

    faults, gains, recorded = [], [], []
    print_heading("Instance", "Nodes", "Seconds", "At the root", "Nodes with two", "Seconds with two", "Gain")
    for tree in trees.chosen(options):
        recording = Recording()
        with mock.patch.object(context, "OpenNodes", recording.open_nodes):
            one = vrp.solve(tree.instance, threads=1)
        recording.end_visit()
        two = vrp.solve(tree.instance, threads=1, workers=2)
        faults += tree.faults(one) + tree.faults(two)
        gains.append(one.seconds / two.seconds)
        recorded += [(tree, recording, one.seconds, two.seconds)] * bool(recording.samples)
        cells = one.stats.nodes, one.seconds, recording.root.until_a_branch, two.stats.nodes, two.seconds
        print_row([tree.name, *cells, gains[-1]])
    print_targets([("Two are 1.6 times as fast", f"{mean(gains):.2f} by geometric mean", mean(gains) >= 1.6)])

    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        client.run(echo, pickle.dumps(Node()))  # loads ppcg
        print_heading("Simulated gain", "Round trip", "Coordinator", *map(str, SIMULATED), "Longest chain's")
        for tree, recording, seconds, _ in recorded:
            costs = journey(recording.samples, client)
            ends = [simulated(recording.root, count, *costs) for count in SIMULATED]
            print_row([tree.name, *costs, *(seconds / end for end in (*ends, recording.root.longest_chain))])
        for tree, _, _, seconds in recorded[:1]:
            doomed = min(client.run(os.getpid).values())
            threading.Timer(seconds / 2, os.kill, [doomed, signal.SIGKILL]).start()
            result = vrp.solve(tree.instance, workers=2, executor=client.get_executor())
            faults += tree.faults(result)
            print(f"\n{tree.name}, with a Dask worker killed after {seconds / 2:.1f} s:", end=" ")
            print(f"{result.status} at {result.cost} in {result.seconds:.1f} s")
    return report_faults(faults)
