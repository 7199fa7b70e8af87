"""Agents whose play depends on neither the processor nor the generator that tacbot hands out.

They are weak on purpose: between them they reach as many rules as they can. Any edit here changes
the golden games, so add a new agent instead.
"""

import math
from collections import Counter
from random import Random

from tacbot.scm import COMPONENTS, PRODUCTS, SUPPLIERS, Inquiry, ScmDecision
from tacbot.travel import FLIGHTS, HOTELS, TICKETS, Good, TravelDecision, Trip


class Tourist:
    """Books each preferred trip, outbids the hotels' asks, and trades tickets at fixed prices."""

    game = "travel"

    def __init__(self, premium=40, patience=0):
        self.premium, self.patience = premium, patience

    def decide(self, view):
        trips = [
            Trip(c.arrival, c.departure, c.hotel > 100, (c.arrival, 0, 0)) for c in view.clients
        ]
        wanted, bids = Counter(good for trip in trips for good in trip.goods), {}
        for good in Good:
            missing, quote = wanted[good] - view.holdings[good], view.quotes[good]
            if good.is_ticket:
                bids[good] = [(missing, 85 if missing > 0 else 55)] if missing else []
            elif missing <= 0 or quote.closed:
                continue
            elif good.is_flight and view.time >= self.patience:
                bids[good] = [(missing, quote.ask)]
            elif good.is_hotel and view.hqw[good] < missing:
                bids[good] = [(missing, quote.ask + self.premium)]
        notes = {"trips": trips[:2], "cost": view.cost, "seen": len(view.history[Good.IN_1])}
        return TravelDecision(bids, wake=view.time + 30, notes=notes)


class Gambler:
    """Bids, sells short and withdraws at random, at times between the ticks."""

    game = "travel"

    def __init__(self, luck=0):
        self.dice = Random(luck)

    def decide(self, view):
        dice, bids = self.dice, {}
        flight, hotel = dice.choice(FLIGHTS), dice.choice(HOTELS)
        bids[flight] = dice.choice([[], [(1, view.quotes[flight].ask + dice.randint(-25, 5))]])
        ask = view.quotes[hotel].ask
        bids[hotel] = [
            (dice.randint(1, 6), max(0, ask + dice.choice([-5, 0.5, 1, 1, 20, 33.33333])))
            for _ in range(dice.randint(0, 3))
        ]
        for ticket in dice.sample(TICKETS, 2):
            quote = view.quotes[ticket]
            price = (quote.last or 70) + dice.randint(-200, 200) / 8
            buy, sell = (dice.randint(1, 3), abs(price)), (-dice.randint(1, 3), abs(price) + 7.5)
            bids[ticket] = dice.choice([[], [buy], [sell], [buy, sell]])
        notes = {"standing": sum(map(len, view.bids)), "would_win": sum(view.hqw)}
        return TravelDecision(bids, wake=view.time + dice.randint(1, 120) / 4, notes=notes)


class Muddler:
    """Gives each kind of nonsense in turn, beside a bid that must survive it. Then it sleeps."""

    game = "travel"

    def __init__(self):
        self.turn = 0

    def decide(self, view):
        self.turn += 1
        sound = {Good.MUSEUM_2: [(1, 20 + self.turn)]}
        bad_bids = [
            {"in_1": [(1, 500)]},
            {Good.IN_1: [(-1, 300)]},
            {Good.IN_2: [(1.5, 300)]},
            {Good.OUT_3: 400},
            {Good.GOOD_1: [(1, math.nan)]},
            {Good.CHEAP_2: [(1, -3)]},
            {Good.CHEAP_3: [(1, 1e12)]},
            {Good.PARK_1: [(1, 90), (-1, 80)]},
        ]
        script = [
            *(TravelDecision(bad | sound) for bad in bad_bids),
            None,
            TravelDecision(sound, wake="soon"),
            TravelDecision(sound, wake=1),
            TravelDecision(sound, wake=view.time),
            TravelDecision(sound, notes={"nested": {"good": Good.PARK_3, "pair": (1, "é")}}),
            TravelDecision(sound, wake=math.inf),
        ]
        return script[self.turn - 1]


class Maker:
    """Buys parts, bids on a share of the RFQs, and builds to order. It ships `delay` days late."""

    game = "scm"

    def __init__(self, luck=0, share=0.1, delay=0):
        self.dice, self.share, self.delay = Random(luck), share, delay

    def decide(self, view):
        dice = self.dice
        offers = {
            rfq.id: min(rfq.reserve, PRODUCTS[rfq.product].base_price * dice.randint(16, 22) / 20)
            for rfq in view.rfqs
            if dice.random() < self.share
        }
        # Of a partial offer and a late one, it takes either.
        quotes = {(q.supplier, q.rfq): q.id for q in view.quotes if dice.random() < 0.9}
        notes = {
            "balance": view.balance,
            "busy": view.utilization,
            "won": sum(outcome.won for outcome in view.outcomes),
            "awaited": sum(purchase.quantity for purchase in view.purchases),
            "prices": len(view.prices),
            "reported": view.report is not None,
            "dropped": len(view.dropped),
        }
        return ScmDecision(offers, self.ask(view), [*quotes.values()], *self.work(view), notes)

    def ask(self, view):
        dice, inquiries = self.dice, []
        for supplier, parts in SUPPLIERS.items():
            for part in parts:
                if view.stock[part] < 400 and (view.day == 0 or dice.random() < 0.2):
                    reserve = COMPONENTS[part].base_price * dice.choice([0, 0, 8, 12]) // 10
                    units, due = dice.choice([0, 150, 300, 900]), view.day + dice.randint(2, 9)
                    inquiries.append(Inquiry(supplier, part, units, due, reserve))
        return inquiries

    def work(self, view):
        stock, production, deliveries = Counter(view.stock), [], []
        for order in sorted(view.orders, key=lambda order: order.due):
            if stock[order.product] < order.quantity:
                parts = PRODUCTS[order.product].components
                if all(stock[part] >= order.quantity for part in parts):
                    stock.subtract(dict.fromkeys(parts, order.quantity))
                    production.append((order.product, order.quantity))
                continue
            stock[order.product] -= order.quantity
            if not self.delay or view.day + 1 >= order.due + self.delay:
                deliveries.append(order.id)
        return production, deliveries


class Bungler:
    """Wins orders that it never fills, ruins its reputation, and sends nonsense."""

    game = "scm"

    def decide(self, view):
        day, rfqs = view.day, view.rfqs
        supplier, (part, *_) = min(SUPPLIERS.items())
        greedy = Inquiry(supplier, part, 3000, day + 6)
        script = [
            ScmDecision({rfq.id: 900 for rfq in rfqs[:3]}, [greedy]),
            ScmDecision({-1: 5, 10**8: 5} | {rfq.id: rfq.reserve + 1 for rfq in rfqs[:1]}),
            ScmDecision(inquiries=[greedy] * 6),
            ScmDecision(purchases=[0, *(quote.id for quote in view.quotes[:1] * 2)]),
            ScmDecision(inquiries=[greedy._replace(supplier="acme"), greedy._replace(due=day)]),
            ScmDecision(production=[(1, 5), (99, 1), (2, 0.5)], deliveries=7),
            ScmDecision(deliveries=[0, *(order.id for order in view.orders)]),
            "no decision",
        ]
        return script[day % len(script)]


class Stumbler:
    """Raises at every third turn, in either game."""

    def __init__(self):
        self.turn = 0

    def decide(self, view):
        self.turn += 1
        if self.turn % 3 == 0:
            raise LookupError(f"turn {self.turn}")
        return self.steady.decide(view)


class TravelStumbler(Stumbler):
    game, steady = "travel", Tourist()


class ScmStumbler(Stumbler):
    game, steady = "scm", Bungler()
