from ppcg.bcp.tree import Tree

from .covering import Covering, Goods


def test_priced_columns_and_branches_on_sums_find_the_optimum():
    nodes = 0
    for seed in range(40):
        model = Covering(seed)
        assert Tree(model, Goods()).run()
        assert model.best == model.optimum() >= max(model.bounds)
        nodes += model.counts.nodes
    assert nodes > 150
