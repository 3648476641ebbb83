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
from typing import Any, NamedTuple
from unittest import mock

from ppcg import vrp
from ppcg.vrp.search import context
from ppcg.vrp.search.node import Node
from ppcg.vrp.search.open_nodes import OpenNodes
from ppcg.vrp.workers.messages import shortened

from .support import trees
from .support.cases import report_faults
from .support.tables import in_full, mean, print_heading, print_row, print_targets

SIMULATED = 16, 64, 256
SAMPLED_NODES = 8  # whose journey is timed
KILLED = 5  # of the quickest cases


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


class Runs(NamedTuple):
    tree: trees.Tree
    recording: Recording
    one: vrp.RoutingResult
    two: vrp.RoutingResult

    @property
    def gain(self) -> float:
        return self.one.seconds / self.two.seconds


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
    trees.add_arguments(parser, [*trees.TREES, *trees.SLOW_TREES])


def measured(tree: trees.Tree) -> Runs:
    recording = Recording()
    with mock.patch.object(context, "OpenNodes", recording.open_nodes):
        one = vrp.solve(tree.instance, threads=1)
    recording.end_visit()
    runs = Runs(tree, recording, one, two := vrp.solve(tree.instance, threads=1, workers=2))
    cells = one.stats.nodes, one.seconds, recording.root.until_a_branch, two.stats.nodes, two.seconds
    print_row([tree.name, *cells, two.stats.work / one.stats.work, runs.gain])
    return runs


def print_simulation(runs: Runs, client: Any) -> None:
    root, costs = runs.recording.root, journey(runs.recording.samples, client)
    ends = [*(simulated(root, count, *costs) for count in SIMULATED), root.longest_chain]
    print_row([runs.tree.name, *(1000 * own for own in costs), *(runs.one.seconds / end for end in ends)])


def with_a_kill(runs: Runs, client: Any) -> list[str]:
    """Halfway, by the earlier run with two. Dask then starts another worker. Returns the faults."""
    client.wait_for_workers(2)
    doomed, moment = min(client.run(os.getpid).values()), runs.two.seconds / 2
    (timer := threading.Timer(moment, os.kill, [doomed, signal.SIGKILL])).start()
    result = vrp.solve(runs.tree.instance, workers=2, executor=client.get_executor())
    timer.cancel()
    was_killed = doomed not in client.run(os.getpid).values()
    print_row(
        [runs.tree.name, moment if was_killed else "it ended first", result.seconds, in_full(result.cost)]
    )
    return runs.tree.faults(result)


def run(options: argparse.Namespace) -> int:
    from distributed import Client, LocalCluster

    with_two = "Nodes with two", "Seconds with two", "Their work over one's"
    print_heading("Instance", "Nodes", "Seconds", "At the root", *with_two, "Gain")
    cases = list(map(measured, trees.chosen(options)))
    faults = [fault for runs in cases for own in (runs.one, runs.two) for fault in runs.tree.faults(own)]
    large, gain = sum(runs.one.stats.nodes >= 50 for runs in cases), mean([runs.gain for runs in cases])
    print_targets(
        [
            ("Eight trees of fifty nodes", str(large), large >= 8),
            ("Two are 1.6 times as fast", f"{gain:.2f} by geometric mean", gain >= 1.6),
        ]
    )

    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        client.run(echo, pickle.dumps(Node()))  # loads ppcg
        print_heading(
            "Simulated gain", "Round trip, ms", "Coordinator, ms", *map(str, SIMULATED), "Longest chain's"
        )
        for runs in cases:
            if runs.recording.samples:
                print_simulation(runs, client)
        print_heading("On Dask", "A worker is killed after", "Seconds", "Cost")
        for runs in sorted(cases, key=lambda runs: runs.two.seconds)[:KILLED]:
            faults += with_a_kill(runs, client)
    return report_faults(faults)
