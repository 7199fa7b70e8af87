"""One-shot auctions for any goods, where the buyer lists what each bundle is worth.

Spare goods can be thrown away, so a set of goods is worth the best listed bundle within it.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from itertools import pairwise
from typing import TypeVar, cast

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from optimizers.one_shot.auctions import Acquisition, Auctions, cost
from optimizers.one_shot.heuristics import heuristic_named
from protocol.checks import amount
from protocol.errors import BadInput

Name = TypeVar("Name", bound=Hashable)
Scenarios = Mapping[Name, float] | Iterable[Mapping[Name, float]]
# Far above any price in an example, and far under what HiGHS takes for infinity.
MAX_MONEY = 1e12


class BundleAuctions(Auctions):
    """`bundles[bundle, good]` counts units. An acquisition is found by trying every bundle."""

    def __init__(self, bundles: Ints, values: Floats, prices: Floats) -> None:
        goods = bundles.shape[1]
        held, depth = np.zeros(goods, dtype=np.int64), int(bundles.max(initial=1))
        super().__init__(range(goods), depth, held, np.zeros(goods), prices, np.zeros_like(prices))
        smallest_first = np.argsort(bundles.sum(axis=1), kind="stable")
        self._bundles = np.vstack([held, bundles[smallest_first]])
        self._values = np.concatenate([[0.0], values[smallest_first]])

    def acquire(self, lines: Floats) -> Acquisition:
        net = self._values - cost(lines, self._bundles)
        return Acquisition(float(net.max()), self._bundles[net.argmax()])

    def ceiling(self, good: int) -> float:
        """The most that one unit adds to any bundle."""
        fewer = self._bundles - (np.arange(len(self.goods)) == good)
        return max(
            (
                float(value - self._values[(self._bundles <= rest).all(axis=1)].max())
                for value, rest in zip(self._values, fewer, strict=True)
                if rest[good] >= 0
            ),
            default=0.0,
        )

    def best_wins(self) -> Ints:
        """Equation 10.1 over the scenarios, exactly."""
        import pulp

        from optimizers.kernels import highs

        model, takings = pulp.LpProblem("bundles", pulp.LpMaximize), []
        # A bid wins a number of units at each price, and never more at a higher one.
        won: list[dict[float, highs.Expression]] = []
        for good in self.goods:
            levels = enumerate(np.unique(self.prices[:, good]))
            most = int(self._bundles[:, good].max())
            won.append(
                {p: model.add_variable(f"won_{good}_{i}", 0, most, "Integer") for i, p in levels}
            )
            for cheaper, dearer in pairwise(won[good].values()):
                model += cheaper >= dearer
        used = []
        for s, prices in enumerate(self.prices):
            uses = [
                model.add_variable(f"uses_{s}_{b}", cat="Binary") for b in range(len(self._values))
            ]
            model += pulp.lpSum(uses) == 1
            takings.append(pulp.lpDot(self._values.tolist(), uses))
            for good, price in enumerate(prices):
                model += pulp.lpDot(self._bundles[:, good].tolist(), uses) <= won[good][price]
                takings.append(-float(price) * won[good][price])
            used.append(uses)
        model += pulp.lpSum(takings)
        highs.solve(model)
        # Read from the bundles, since at a price of 0 the solver may also win what it never uses.
        units = np.array([[highs.whole(use) for use in uses] for uses in used]) @ self._bundles
        return np.array([np.where(self.prices >= p, units, 0).max(axis=0) for p in self.prices])


def bundle_bids(
    heuristic: str,
    values: Mapping[tuple[Name, ...], float] | Mapping[frozenset[Name], float],
    scenarios: Scenarios[Name],
) -> dict[Name, list[float]]:
    """A heuristic's bids in simultaneous auctions: a price for each unit wanted, highest first.

    `values` has each bundle's worth, and a bundle names a good once for each unit. `scenarios` is
    the predicted price of every good, or a list of equally likely predictions.
    """
    bid = heuristic_named(heuristic)
    names, prices = _read_prices(scenarios)
    bundles, worths = _read_values(values, names)
    bids = bid(BundleAuctions(bundles, worths, prices))
    return {names[good]: sorted(units, reverse=True) for good, units in bids.items()}


def _read_prices(scenarios: Scenarios[Name]) -> tuple[list[Name], Floats]:
    one = isinstance(scenarios, Mapping) or not isinstance(scenarios, Iterable)
    rows = cast(list[Mapping[Name, float]], [scenarios] if one else list(scenarios))
    if not rows or not all(isinstance(row, Mapping) and row for row in rows):
        raise BadInput("`scenarios` must be a dict of each good's price, or a list of such dicts.")
    names = list(rows[0])
    for number, row in enumerate(rows):
        if odd := [name for name in (*names, *row) if (name in row) != (name in rows[0])]:
            raise BadInput(f"Only one of scenarios 0 and {number} has a price for {odd[0]!r}.")
    prices = [
        [amount(f"The price of {name!r}", row[name], most=MAX_MONEY) for name in names]
        for row in rows
    ]
    return names, np.array(prices)


def _read_values(values: object, names: list[Name]) -> tuple[Ints, Floats]:
    if not isinstance(values, Mapping):
        raise BadInput("`values` must be a dict from bundles, which are tuples of goods, to worth.")
    bundles, worths = [], []
    for bundle, value in values.items():
        if isinstance(bundle, str) or not isinstance(bundle, Collection):
            raise BadInput(f"The bundle {bundle!r} must be a tuple of goods, as in ({bundle!r},).")
        units = Counter(bundle)
        if unpriced := [name for name in units if name not in names]:
            raise BadInput(f"The bundle {bundle!r} has {unpriced[0]!r}, which has no price.")
        bundles.append([units[name] for name in names])
        worths.append(amount(f"The value of {bundle!r}", value, most=MAX_MONEY))
    return np.array(bundles, dtype=np.int64).reshape(-1, len(names)), np.array(worths)
