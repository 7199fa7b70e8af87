"""Travel as arrays, for a learner. A step runs from one hotel clearing to the next."""

from collections.abc import Sequence
from dataclasses import replace

from protocol.travel.goods import FLIGHTS, HOTELS, NIGHTS, TICKETS, Good
from protocol.travel.rules import Rules
from protocol.travel.view import TravelDecision, TravelView

# An action of 1 doubles a hotel's bids, and moves a ticket's by this share of the top event value.
TICKET_SHIFT = 0.25


class TravelLearning:
    planner = "roxybot-2000"
    actions: Sequence[str] = (*map(str, HOTELS), "ticket buying", "ticket selling", "flight delay")

    def step_length(self, rules: Rules) -> int:
        return rules.hotel_period

    def observe(self, view: TravelView) -> list[float]:
        rules, clients, quotes = view.rules, view.clients, view.quotes
        money, party = max(rules.trip_value, 1) / 2, len(clients)
        # Rivals can trade tickets at this very instant, so those prices are from just before it.
        earlier = (
            next((quote for quote in view.history[ticket][::-1] if quote.time < view.time), None)
            for ticket in TICKETS
        )
        return [
            view.time / rules.length,
            *(quotes[good].ask / money for good in (*FLIGHTS, *HOTELS)),
            *(float(quotes[hotel].closed) for hotel in HOTELS),
            *(view.holdings[good] / party for good in (*FLIGHTS, *HOTELS)),
            *(view.hqw[hotel] / party for hotel in HOTELS),
            *(sum(c.arrival <= night < c.departure for c in clients) / party for night in NIGHTS),
            sum(client.hotel for client in clients) / party / money,
            *(
                sum(values) / party / money
                for values in zip(*(c.events for c in clients), strict=True)
            ),
            *(price / money for q in earlier for price in ((q.ask, q.bid) if q else (0, 0))),
        ]

    def adjust(
        self, decision: TravelDecision, view: TravelView, action: Sequence[float]
    ) -> TravelDecision:
        *rooms, buying, selling, delay = action
        shift = TICKET_SHIFT * view.rules.event_value[1]
        waits = bool(view.open_hotels) and delay > view.time / view.rules.length
        bids: dict[Good, Sequence[tuple[int, float]]] = {}
        for good, bid in decision.bids.items():
            if good in FLIGHTS:
                bids[good] = () if waits else bid
            elif good in HOTELS:
                bids[good] = [(n, price * 2 ** rooms[HOTELS.index(good)]) for n, price in bid]
            else:
                asks = [(n, max(price + shift * selling, 0)) for n, price in bid if n < 0]
                lowest = min((price for _, price in asks), default=float("inf"))
                offers = [(n, price + shift * buying) for n, price in bid if n > 0]
                kept = [(n, price) for n, price in offers if 0 <= price < lowest]
                bids[good] = [*asks, *kept] if buying or selling else bid
        return replace(decision, bids=bids)
