"""Tickets: take what beats its worth, and quote both sides around that worth all game.

A ticket's worth counts on later chances to trade, which fade. So the quotes begin well clear of
what the clients would pay, and close in as time runs out.
"""

import math
from statistics import median

import numpy as np
from msgspec import Struct

from agent.travel.strategies.champion.draws import Draws
from agent.travel.strategies.ticket_bids import ticket_quotes
from agent.travel.strategies.ticket_offers import two_sided
from optimizers.kernels.compiled import Floats
from optimizers.travel.futures import Futures
from protocol.ranges import Amount, Count, Positive, Share
from protocol.travel.bids import BUY, SELL, Bid, Point
from protocol.travel.goods import TICKETS, Good
from protocol.travel.view import TravelView


class TicketOptions(Struct, frozen=True):
    """Prices are shares of the most that a client can value an event."""

    # Later prices, in the luckiest future and in the least lucky that has a trade at all.
    best_buying: Share = 0.11
    worst_buying: Share = 0.62
    best_selling: Share = 0.38
    worst_selling: Share = 0.09
    fading: Amount = 0.47  # a later trade's chance is the share of the game left, to this power
    decay: Share = 0.93  # each further sale of one ticket brings this share of the last
    rise: Share = 0.06  # and each further purchase costs this much more
    # A quote keeps this share of the way from a ticket's worth to 0, or to `dear`.
    margin: Share = 0.37
    last_margin: Share = 0.05  # at the last call
    dear: Share = 0.8
    # Until the last call it offers at most this and asks at least this, unless a rival is ahead.
    most: Share = 0.38
    least: Share = 0.34
    # At the start it sells for no less than this. The floor falls to 0 by the end of the game.
    first_floor: Share = 0.4
    floor_power: Positive = 0.8  # as the share of the game that is left, to this power
    # The later prices and the floor are for a market that meets at `usual`. Where it seems to
    # meet higher or lower, they move by these multiples of the difference.
    usual: Share = 0.4
    later_follow: Amount = 0.7
    floor_follow: Amount = 2.0
    step: Share = 0.0025  # by which it gets ahead of a rival's quote
    worth_outbidding: Share = 0.01  # if that still gains this much
    worth_taking: Share = 0.04  # it takes a quote that gains this much
    takes: Count = 4  # and no more than so many at one decision


Quotes = dict[Good, tuple[float, float]]  # the best ask and bid, unless they are the seat's own


def later_prices(
    view: TravelView, draws: Draws, wake: float, premium: float, options: TicketOptions
) -> tuple[Floats, Floats]:
    """[future, ticket]: to buy, and to sell. Infinite, and 0, where there will be no chance."""
    chance, top = max(1 - wake / view.rules.length, 0) ** options.fading, view.rules.event_value[1]
    buying = np.interp(draws.buying, (0, chance), (options.best_buying, options.worst_buying))
    selling = np.interp(draws.selling, (0, chance), (options.best_selling, options.worst_selling))
    buying, selling = (
        np.maximum(side * top + options.later_follow * premium, 0) for side in (buying, selling)
    )
    return np.where(draws.buying < chance, buying, np.inf), selling * (draws.selling < chance)


def market_premium(view: TravelView, options: TicketOptions) -> float:
    """How far over the usual price the rivals should meet, while they still hold back.

    They tend to meet halfway between their quotes. Once a ticket has traded, its keenest buyers
    and sellers are gone, and its quotes tell little.
    """
    top, (asks, offers) = view.rules.event_value[1], ticket_quotes(view)
    asks, offers = ([price for price in side if 0 < price < top] for side in (asks, offers))
    if not asks or not offers:
        return 0.0
    untraded = sum(view.quotes[ticket].last is None for ticket in TICKETS) / len(TICKETS)
    return untraded * ((median(asks) + median(offers)) / 2 - options.usual * top)


def ticket_bids(
    futures: Futures,
    view: TravelView,
    few: int,
    last_call: bool,
    quoting: bool,
    premium: float,
    options: TicketOptions,
) -> dict[Good, Bid]:
    """Each quote that it takes changes the worth of the rest, so they are taken one by one."""
    top, (asks, offers) = view.rules.event_value[1], ticket_quotes(view)
    quotes = dict(zip(TICKETS, zip(asks, offers, strict=True), strict=True))
    left = (1 - view.time / view.rules.length) ** options.floor_power
    floor = (options.first_floor * top + options.floor_follow * premium) * left
    bids: dict[Good, Bid] = {}
    while True:
        untraded = [ticket for ticket in TICKETS if ticket not in bids]
        values = futures.trade_values(untraded, 1 if last_call else few, last_call)
        worths = {
            t: (gain, max(loss, floor)) for t, (gain, loss) in zip(untraded, values, strict=True)
        }
        gain, ticket, trade = max(
            (side * (worths[t][side == SELL] - price) if price else 0.0, t, Point(side, price))
            for t in untraded
            for side, price in zip((BUY, SELL), quotes[t], strict=True)
        )
        if len(bids) == options.takes or gain <= options.worth_taking * top:
            break
        bids[ticket] = (trade,)
        futures.receive(ticket, trade.quantity, thorough=last_call)
    for ticket in untraded:
        bids[ticket] = (
            _quote(view, ticket, worths[ticket], quotes, last_call, options) if quoting else ()
        )
    return bids


def _quote(
    view: TravelView,
    ticket: Good,
    worths: tuple[float, float],
    rivals: Quotes,
    last_call: bool,
    options: TicketOptions,
) -> Bid:
    gain, loss = worths
    top, book = view.rules.event_value[1], view.quotes[ticket]
    margin, most, least = (
        (options.last_margin, 1.0, 0.0)
        if last_call
        else (options.margin, options.most, options.least)
    )
    buy = min(gain * (1 - margin), most * top)
    sell = max(loss + margin * max(options.dear * top - loss, top / 10), least * top)
    # Its own quote, if it is the best already, stays where it is.
    rival_ask, rival_bid = rivals[ticket]
    higher = book.bid + options.step * top * (rival_bid > 0)
    lower = book.ask - options.step * top * (rival_ask < math.inf)
    if book.bid and buy < higher < gain - options.worth_outbidding * top:
        buy = higher
    if book.ask and loss + options.worth_outbidding * top < lower < sell:
        sell = lower
    return two_sided(buy, sell if loss < math.inf else None)
