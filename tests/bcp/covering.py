"""A model that is no path problem: whole amounts of goods that meet some demands at least cost."""

import itertools
from types import SimpleNamespace

import numpy as np

from ppcg.bcp._sparse import Sparse
from ppcg.bcp.decisions import Split
from ppcg.bcp.model import Formulation, Model, Priced
from ppcg.bcp.rows import Rows

MOST = 3  # of each good


class Covering(Model):
    def __init__(self, seed, goods=6):
        rng = np.random.default_rng(seed)
        self.cost, self.most_terms = rng.integers(5, 30, goods).astype(float), MOST * goods
        self.supply, self.demand = rng.integers(0, 9, (3, goods)), rng.integers(10, 40, 3)
        self.counts, self.best, self.bounds = SimpleNamespace(nodes=0, cuts=0), np.inf, []

    def optimum(self):
        points = np.array(list(itertools.product(range(MOST + 1), repeat=len(self.cost))))
        return (points @ self.cost)[(points @ self.supply.T >= self.demand).all(axis=1)].min(initial=np.inf)

    @property
    def cutoff(self):
        return min(self.best - 1, MOST * self.cost.sum())

    def base_rows(self):
        entries = *self.supply.nonzero(), self.supply[self.supply != 0]
        return Rows.of(Sparse.from_entries(*entries, *self.supply.shape), lower=self.demand)

    def alive(self, bound_with=None):
        return np.ones(len(self.cost), bool)

    def settle(self, allowed, decisions):
        return False

    def follow(self, point, at_root):
        if (self.supply @ np.rint(point) >= self.demand).all():
            self.best = min(self.best, self.cost @ np.rint(point))
        return Rows.none(len(self.cost))

    def separate(self, point, alive, least_violation):
        return Rows.none(len(self.cost))

    def splits(self, point, allowed, decisions):
        """On single goods, and on pairs."""
        sums = [goods for size in (1, 2) for goods in itertools.combinations(range(len(point)), size)]
        splits = [Split(goods, int(point[list(goods)].sum())) for goods in sums]
        return [split for split in splits if 1e-6 < split.fraction(point) < 1 - 1e-6]

    def report(self, bound, is_root):
        self.bounds.append(min(bound, self.best))

    def should_stop(self):
        return False


class Goods(Formulation):
    """Prices one good at a time."""

    def start(self, master, alive):
        pass

    def price(self, master, prices, allowed):
        reduced = np.where(allowed, prices.reduced, 0)
        bound = prices.constant + MOST * reduced.clip(max=0).sum() - 1e-9
        wanted = reduced.copy()
        wanted[master.columns.indices] = 0
        if added := int(wanted.min() < -master.tolerance):
            master.add_columns(Sparse.units([wanted.argmin()], len(reduced)), MOST)
        return Priced(added, bound, bound + reduced.clip(min=0))
