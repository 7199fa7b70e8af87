"""RoxyBot's entertainment stream: the quotes that it can take, and the offers that it leaves."""

import math
from collections.abc import Sequence

from optimizers.kernels.compiled import Floats
from optimizers.travel.problem import BiddingProblem, Plan
from protocol.travel.bids import BUY, SELL, Bid, Point, units
from protocol.travel.goods import TICKETS, Good
from protocol.travel.view import TravelView

# A printed quote is rounded, so a bid at exactly that price can miss it.
CROSSING = 0.0001
# The least price worth posting, and the least spread between the two offers.
DOLLAR = 1.0


def ticket_quotes(view: TravelView) -> tuple[list[float], list[float]]:
    """The prices at which each ticket can be bought and sold now, leaving out the seat's own."""
    asks, bids = [], []
    for ticket in TICKETS:
        quote, own = view.quotes[ticket], view.bids[ticket]
        on_offer = quote.ask and not units(own, SELL, quote.ask)
        wanted = quote.bid and not units(own, BUY, quote.bid)
        asks.append(quote.ask + CROSSING if on_offer else math.inf)
        bids.append(max(quote.bid - CROSSING, 0.0) if wanted else 0.0)
    return asks, bids


def ticket_bids(
    problem: BiddingProblem, plan: Plan, worths: tuple[Floats, Floats], best: Sequence[Floats]
) -> dict[Good, Bid]:
    """Take a quote where the plan does, and elsewhere offer one ticket on each side.

    An offer is at the ticket's worth to the plan, but gives away no more than the best price
    predicted for this stage. Both `worths` and `best` are for buying and then for selling.
    """
    to_buy, to_sell, best_buying, best_selling = (side.tolist() for side in (*worths, *best))
    trades, held = plan.acquired[0].tolist(), problem.holdings.tolist()
    bids: dict[Good, Bid] = {}
    for ticket, buying, selling in zip(TICKETS, best_buying, best_selling, strict=True):
        if trade := trades[ticket]:
            quote = problem.buy_now[ticket] if trade > 0 else problem.sell_now[ticket]
            bids[ticket] = (Point(trade, float(quote)),)
            continue
        buy, bids[ticket] = min(to_buy[ticket], buying), ()
        if held[ticket] > 0:
            sell = max(to_sell[ticket], selling, DOLLAR)
            buy, bids[ticket] = min(buy, sell - DOLLAR), (Point(SELL, round(sell, 2)),)
        if buy >= DOLLAR:
            bids[ticket] += (Point(BUY, round(buy, 2)),)
    return bids
