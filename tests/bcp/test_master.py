import numpy as np
import pytest

from ppcg.bcp._sparse import Sparse
from ppcg.bcp.decisions import Split
from ppcg.bcp.master import Master

from .covering import MOST, Covering


def test_unused_columns_go_but_the_artificial_one_stays():
    model = Covering(0, goods=30)
    master, alive = Master(model.cost, model.most_terms, model.should_stop), model.alive()
    master.add_permanent_rows(model.base_rows())
    master.add_columns(Sparse.units(np.arange(30), 30), MOST)
    for _ in range(50):
        master.solve()
    master.clean_up(alive, keep_columns=0)
    assert master.columns.height < 31
    master.restrict(~alive, [Split((3,)).side(up=True)])
    values, _ = master.solve()
    assert values[0] == pytest.approx(1)
