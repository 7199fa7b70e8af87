"""What tickets are worth to a planning agent, and offers around those values."""

from agent.travel.strategies.outlook import Change, Outlook
from protocol.travel.bids import BUY, SELL, Bid, Point, units
from protocol.travel.goods import TICKETS, Good
from protocol.travel.view import TravelView

# The least price worth posting, and the least spread between the two sides.
DOLLAR = 1.0
# The rest are shares of the most that a client can value an event.
MARGIN = 0.05
# From the start of the game to its end: the most to pay, and the least to accept.
BUYING, SELLING = (0.3, 0.5), (0.5, 0.25)


class TicketValues:
    """What one more of each ticket would add, and what one fewer would lose."""

    def __init__(self) -> None:
        self.to_buy: dict[Good, float] = {}
        self.to_sell: dict[Good, float] = {}  # only for those in hand
        self._changes: dict[tuple[int, Good], Change] = {}
        self._basis: object = None

    def update(self, outlook: Outlook) -> None:
        """Fares move all the time, and matter only when they change the trips."""
        held = outlook.view.holdings
        stays = [trip and (trip.arrival, trip.departure) for trip in outlook.trips]
        if (basis := (held[TICKETS[0] :], stays, outlook.view.open_hotels)) != self._basis:
            self._basis = basis
            sides = [(BUY, t) for t in TICKETS] + [(SELL, t) for t in TICKETS if held[t] > 0]
            self._changes = {(side, t): outlook.change(t, side) for side, t in sides}
            self.to_buy = {t: self._changes[BUY, t].gain for t in TICKETS}
            self.to_sell = {t: -self._changes[side, t].gain for side, t in sides if side == SELL}

    def without_rivals(self, view: TravelView, bids: dict[Good, Bid]) -> dict[Good, Bid]:
        """Of offers on one side that serve the same client, keep the best at today's quotes.

        Each value assumes that no other ticket trades. An agent that bought three substitutes at
        those values would sell two of them cheaply, and then start again.
        """

        def promise(offer: tuple[int, Good]) -> float:
            side, quote = offer[0], view.quotes[offer[1]]
            takings = -(quote.ask or view.rules.event_value[1]) if side == BUY else quote.bid
            return self._changes[offer].gain + takings

        kept = dict.fromkeys(bids, Bid())
        for side in (SELL, BUY):
            clients, goods = set[int](), set[int]()
            offers = [(side, ticket) for ticket, bid in bids.items() if units(bid, side)]
            for _, ticket in sorted(offers, key=promise, reverse=True):
                change = self._changes[side, ticket]
                if not (change.clients & clients or change.goods & goods):
                    clients, goods = clients | change.clients, goods | change.goods
                    kept[ticket] += tuple(p for p in bids[ticket] if side * p.quantity > 0)
        return kept


def two_sided(buy: float, sell: float | None) -> Bid:
    """An offer to buy one ticket and one to sell if it has a price, which cannot meet itself."""
    asks: Bid = ()
    if sell is not None:
        asks = (Point(SELL, sell := round(max(sell, DOLLAR), 2)),)
        buy = min(buy, sell - DOLLAR)
    return (*asks, Point(BUY, round(buy, 2))) if buy >= DOLLAR else asks


def drift(view: TravelView, shares: tuple[float, float]) -> float:
    """A price that moves evenly through the game, between two shares of the top event value."""
    start, end = shares
    return view.rules.event_value[1] * (start + (end - start) * view.time / view.rules.length)


def patient_offers(outlook: Outlook, values: TicketValues) -> dict[Good, Bid]:
    """One ticket on each side, at a margin from its value, and at first well clear of the middle.

    The last decision takes any trade that gains the margin.
    """
    view, bids = outlook.view, {}
    top = view.rules.event_value[1]
    most, least = (top, 0.0) if outlook.last_call else (drift(view, BUYING), drift(view, SELLING))
    for ticket in TICKETS:
        held = ticket in values.to_sell
        sell = max(values.to_sell[ticket] + MARGIN * top, least) if held else None
        bids[ticket] = two_sided(min(values.to_buy[ticket] - MARGIN * top, most), sell)
    return bids
