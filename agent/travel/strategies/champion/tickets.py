"""Tickets: take what beats its worth, and quote both sides around that worth all game.

A ticket's worth counts on later chances to trade, which fade. So the quotes begin well clear of
what the clients would pay, and close in as time runs out.
"""

import math

import numpy as np

from agent.travel.strategies.champion.draws import Draws
from agent.travel.strategies.ticket_bids import ticket_quotes
from agent.travel.strategies.ticket_offers import two_sided
from optimizers.kernels.compiled import Floats
from optimizers.travel.futures import Futures
from protocol.travel.bids import BUY, SELL, Bid, Point
from protocol.travel.goods import TICKETS, Good
from protocol.travel.view import TravelView

# Prices here are shares of the most that a client can value an event.
LATER_BUYING, LATER_SELLING = (0.2, 0.8), (0.55, 0.1)  # from the luckiest future to the least
# The chance of a later trade is the share of the game that is left, to this power.
FADING = 0.3
# A quote keeps this share of the way from a ticket's worth to 0, or to DEAR; less at the last call.
MARGIN, LAST_MARGIN, DEAR = 0.2, 0.15, 0.8
# Until the last call it offers at most this, and asks at least this, unless a rival does better.
MOST, LEAST = 0.6, 0.35
# It gets ahead of a rival's quote by this much, if that still gains this much.
STEP, WORTH_OUTBIDDING = 0.0025, 0.04
# It takes a quote that gains this much, and no more than so many at one decision.
WORTH_TAKING, TAKES = 0.01, 4

Quotes = dict[Good, tuple[float, float]]  # the best ask and bid, unless they are the seat's own


def later_prices(view: TravelView, draws: Draws, wake: float) -> tuple[Floats, Floats]:
    """[future, ticket]: to buy, and to sell. Infinite, and 0, where there will be no chance."""
    chance, top = max(1 - wake / view.rules.length, 0) ** FADING, view.rules.event_value[1]
    buying = np.interp(draws.buying, (0, chance), LATER_BUYING) * top
    selling = np.interp(draws.selling, (0, chance), LATER_SELLING) * top
    return np.where(draws.buying < chance, buying, np.inf), selling * (draws.selling < chance)


def ticket_bids(
    futures: Futures, view: TravelView, few: int, last_call: bool, quoting: bool
) -> dict[Good, Bid]:
    """Each quote that it takes changes the worth of the rest, so they are taken one by one."""
    top, (asks, offers) = view.rules.event_value[1], ticket_quotes(view)
    quotes = dict(zip(TICKETS, zip(asks, offers, strict=True), strict=True))
    bids: dict[Good, Bid] = {}
    while True:
        untraded = [ticket for ticket in TICKETS if ticket not in bids]
        values = futures.trade_values(untraded, 1 if last_call else few, last_call)
        worths = dict(zip(untraded, values, strict=True))
        gain, ticket, trade = max(
            (side * (worths[t][side == SELL] - price) if price else 0.0, t, Point(side, price))
            for t in untraded
            for side, price in zip((BUY, SELL), quotes[t], strict=True)
        )
        if len(bids) == TAKES or gain <= WORTH_TAKING * top:
            break
        bids[ticket] = (trade,)
        futures.receive(ticket, trade.quantity, thorough=last_call)
    for ticket in untraded:
        bids[ticket] = _quote(view, ticket, *worths[ticket], quotes, last_call) if quoting else ()
    return bids


def _quote(
    view: TravelView, ticket: Good, gain: float, loss: float, rivals: Quotes, last_call: bool
) -> Bid:
    top, book = view.rules.event_value[1], view.quotes[ticket]
    margin, most, least = (LAST_MARGIN, 1.0, 0.0) if last_call else (MARGIN, MOST, LEAST)
    buy = min(gain * (1 - margin), most * top)
    sell = max(loss + margin * max(DEAR * top - loss, top / 10), least * top)
    # Its own quote, if it is the best already, stays where it is.
    rival_ask, rival_bid = rivals[ticket]
    higher = book.bid + STEP * top * (rival_bid > 0)
    lower = book.ask - STEP * top * (rival_ask < math.inf)
    if book.bid and buy < higher < gain - WORTH_OUTBIDDING * top:
        buy = higher
    if book.ask and loss + WORTH_OUTBIDDING * top < lower < sell:
        sell = lower
    return two_sided(buy, sell if loss < math.inf else None)
