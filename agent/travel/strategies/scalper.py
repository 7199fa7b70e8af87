"""An opponent that makes a market in tickets."""

from dataclasses import dataclass
from statistics import fmean
from typing import Annotated

from msgspec import Meta

from agent.travel.strategies.outlook import Outlook
from agent.travel.strategies.planner import Planner
from agent.travel.strategies.ticket_offers import TicketValues, two_sided
from protocol.travel.bids import Bid
from protocol.travel.goods import TICKETS, Good
from protocol.travel.view import TravelView

# The thesis's usual ticket price, 80, as a share of the top event value.
USUAL = 0.4
# For a ticket that a client wants, it pays up to this many times the going price.
REACH = 1.5
# It buys for resale until it holds this many of a ticket, for less each time.
STOCK = 3
# Stock is marked down over this last share of the game, since what is left is worthless.
CLEARANCE = 0.3


@dataclass
class Scalper(Planner):
    """Trades tickets hard: quotes both sides near the going price all game, and buys to resell."""

    spread: Annotated[float, Meta(ge=1, le=1e6)] = 10.0  # between its two quotes

    def ticket_bids(self, outlook: Outlook, values: TicketValues) -> dict[Good, Bid]:
        view, edge, bids = outlook.view, self.spread / 2, {}
        left = 1 - view.time / view.rules.length
        for ticket in TICKETS:
            price, held = _going_price(view, ticket), view.holdings[ticket]
            resale = 0.0 if outlook.last_call else price * min(left / CLEARANCE, 1.0)
            buy = max(values.to_buy[ticket], _resale(resale, held + 1))
            sell = max(values.to_sell[ticket], _resale(resale, held)) + edge if held > 0 else None
            bids[ticket] = two_sided(min(buy - edge, REACH * price), sell)
        return bids


def _resale(price: float, unit: int) -> float:
    """What the first, second or later ticket in stock should fetch: each is harder to sell."""
    return price * max(1 - (unit - 1) / STOCK, 0.0)


def _going_price(view: TravelView, ticket: Good) -> float:
    """Between the usual price and the last trade's, so that one odd trade cannot lead it far."""
    usual, last = USUAL * view.rules.event_value[1], view.quotes[ticket].last
    return usual if last is None else fmean([usual, usual, min(last, 2 * usual)])
