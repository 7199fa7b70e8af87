"""A game of section 7.4.2: one bidder, who knows each day's prices and number of RFQs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from optimizers.kernels.compiled import Floats
from optimizers.scm.bidding_ilp import ilp_bids
from optimizers.scm.coarse import coarsen
from optimizers.scm.marginal import marginal_bids
from optimizers.scm.problem import Bids, Schedule, Segment
from predictors.scm.columns import BASE
from protocol.chance import stream
from tacbot._studies.marginal.settings import MarketCondition, Settings
from tacbot._studies.scm.bidding import Played, play
from tacbot._studies.scm.manufacturer import Manufacturer
from tacbot._studies.scm.rfqs import DrawnRfq, draw_rfqs
from tacbot._studies.scm.settings import spread

Method = Literal["ILP", "MB-17", "MB-Coarse", "MB-Full"]


def game(
    seed: int, number: int, settings: Settings, market: MarketCondition, method: Method
) -> Played:
    maker, levels = Manufacturer(settings), market.levels(settings)
    maker.stock += settings.stock
    days = (
        _draw(stream(seed, f"rfqs of day {day}", number), settings, *level)
        for day, level in enumerate(levels)
    )
    return play(maker, _Bidder(maker, settings, levels, method), days)


def _draw(
    rng: Generator, settings: Settings, demand: float, sure: float, never: float
) -> tuple[list[DrawnRfq], float]:
    products = np.repeat(np.arange(len(BASE)), int(demand))
    reserves = spread(BASE, settings.base_price)[products] * never / 100
    return draw_rfqs(rng, settings, products, reserves, settings.lead), sure / never


@dataclass
class _Bidder:
    maker: Manufacturer
    settings: Settings
    levels: Floats
    method: Method

    def __call__(self, day: int, rfqs: Sequence[Segment]) -> tuple[Floats, Schedule]:
        settings, orders = self.settings, self.maker.orders
        left = settings.days - 1 - day  # days whose output can still ship
        windows = {"ILP": settings.ilp_window, "MB-17": settings.window}
        factory = self.maker.factory(min(windows.get(self.method, left), left))
        if self.method == "ILP":
            bids: Bids = ilp_bids(factory, orders, rfqs, gap=settings.gap)
            return bids.prices, bids.schedule
        segments, places = _by_product_and_due_day(rfqs)
        segments += self._foreseen(day, factory.horizon)
        units: Sequence[float] | float = 1.0
        if self.method == "MB-Coarse":
            segments, units = coarsen(segments, settings.window)
        bids = marginal_bids(factory, orders, segments, units, settings.rounds)
        return bids.prices[places], bids.schedule

    def _foreseen(self, today: int, window: int) -> list[Segment]:
        """The RFQs of the window's later days. What is due after it must ship within it."""
        settings, segments = self.settings, []
        percents = (spread(BASE, settings.base_price) / 100).tolist()
        coming = self.levels[today + 1 : today + window].tolist()
        for day, (rfqs, sure, never) in enumerate(coming, 1):
            demand, due = rfqs * settings.future_quantity, min(day + settings.future_lead, window)
            segments += [
                Segment(product, demand, due, sure * one, never * one, never * one, 0.0, day + 1)
                for product, one in enumerate(percents)
            ]
        return segments


def _by_product_and_due_day(rfqs: Sequence[Segment]) -> tuple[list[Segment], list[int]]:
    """The segments, and the place of each RFQ among them."""
    groups = defaultdict(list)
    for rfq in rfqs:
        groups[rfq.product, rfq.due].append(rfq)
    places = {key: place for place, key in enumerate(groups)}
    segments = [
        group[0]._replace(
            demand=sum(rfq.demand for rfq in group), penalty=sum(rfq.penalty for rfq in group)
        )
        for group in groups.values()
    ]
    return segments, [places[rfq.product, rfq.due] for rfq in rfqs]
