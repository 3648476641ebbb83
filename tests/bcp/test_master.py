import numpy as np
import pytest

from ppcg._engine.network import Network
from ppcg.bcp.graph import LinkGraph
from ppcg.bcp.links import LinkFormulation
from ppcg.bcp.master import Master

from ..oracle import random_tour


def test_unused_columns_go_but_the_artificial_one_stays():
    graph = LinkGraph(Network.of(random_tour(0, 20)))
    master, alive = Master(graph, lambda: False), np.ones(graph.width, bool)
    LinkFormulation(graph).start(master, alive)
    before = master.columns.height
    for _ in range(50):
        master.solve()
    master.clean_up(alive, keep_columns=0)
    assert master.columns.height < before
    master.restrict(~alive, required=[3])
    values, _ = master.solve()
    assert values[0] == pytest.approx(1)
