"""Sends the bids that a strategy wants, without ever trading twice for one wish."""

import asyncio
import math
from collections.abc import Mapping

from agent.live.recorder import SEAT
from agent.travel.live.link import is_server_error
from agent.travel.live.mirror import Mirror
from protocol.errors import ProtocolError
from protocol.terminal import minutes
from protocol.travel.bids import Bid, Rejection, briefly
from protocol.travel.events import Rejected
from protocol.travel.goods import Good
from protocol.travel.orders import plan_orders
from protocol.travel.view import TravelView
from protocol.travel.wire import requests
from protocol.travel.wire.bid_string import format_bid
from protocol.travel.wire.codec import Refused
from protocol.travel.wire.replies import Status

# A flight takes two rounds. The others are for a trade or a quote that overtakes a bid.
ROUNDS = 4
_OVERTAKEN = (
    Rejection.STALE_HASH,
    Rejection.NOT_STANDING,
    Rejection.UNDER_THE_QUOTE,
    Rejection.TOO_FEW_ROOMS,
)


async def upload(mirror: Mirror, wanted: Mapping[Good, Bid], seen: TravelView) -> float:
    """Make `wanted` stand, less whatever has traded since the strategy was shown `seen`.

    So it is safe to begin again on a new link. Returns when a bid that had to wait can be sent.
    """
    changed = [good for good in wanted if wanted[good] != seen.bids[good]]
    goods = todo = sorted(changed, key=lambda good: not good.is_hotel)  # they have a deadline
    again = math.inf
    for _ in range(ROUNDS):
        if not todo:
            break
        await mirror.refresh(todo)
        if mirror.has_foreign_bids:
            return again
        waits = {g: until for g in todo if (until := mirror.unanswered.hold(g, mirror.link.fenced))}
        for good, until in waits.items():
            mirror.tell(
                f"Bid for {good} ({briefly(wanted[good])}) withheld until {minutes(until)}: "
                "the last may still be on its way."
            )
        again = min([again, *waits.values()])
        todo, now = [good for good in todo if good not in waits], mirror.view()
        done = await asyncio.gather(*(_send(mirror, g, wanted[g], seen, now) for g in todo))
        todo = [good for good, finished in zip(todo, done, strict=True) if not finished]
    for good in todo:
        mirror.tell(f"Bid for {good} ({briefly(wanted[good])}) dropped: it kept being overtaken.")
    if goods:
        await mirror.refresh(goods)
    return again


async def _send(mirror: Mirror, good: Good, wish: Bid, seen: TravelView, now: TravelView) -> bool:
    """False if the good needs another round, on fresh information."""
    orders, notices = plan_orders({good: wish}, seen, now)
    own, auction = mirror.standing.get(good), mirror.seat.auction_ids[good]
    if orders and own and not own.processed:
        mirror.tell(f"Bid for {good} ({briefly(wish)}) withheld: the last is not yet confirmed.")
        return True
    try:
        # A flight bid's hash does not show a fill, so replacing it could buy twice.
        if orders and own and good.is_flight and orders[0].bid:
            await mirror.link.ask(requests.WithdrawBid(auction))
            return False
        for notice in notices:
            mirror.tell(notice)
        if orders and orders[0].bid:
            return await _place(mirror, good, orders[0].bid)
        if orders:
            await mirror.link.ask(requests.WithdrawBid(auction))
    except ProtocolError as error:
        if is_server_error(error):
            return False
        if not isinstance(error, Refused):
            raise
        if error.status == Status.CANNOT_WITHDRAW:  # it has just been filled
            return False
        mirror.refused += bool(wish)
        mirror.tell(f"Bid for {good} ({briefly(wish)}) not placed: {error}.")
    return True


async def _place(mirror: Mirror, good: Good, bid: Bid) -> bool:
    request = requests.SubmitBid(mirror.seat.auction_ids[good], format_bid(bid))
    if own := mirror.standing.get(good):
        request = requests.ReplaceBid(request.auction_id, request.bid_string, own.hash, own.id)
    # A replacement names the bid that it follows, and a room bid displaces any other.
    with mirror.unanswered.sending(good, could_double=not (own or good.is_hotel)):
        receipt = await mirror.link.ask(request)
    if receipt.reject_reason:
        mirror.emit(Rejected(mirror.now(), good, SEAT, receipt.bid_id, bid, receipt.reject_reason))
    else:
        mirror.accepted(good, receipt.bid_id, receipt.bid_hash, bid)
    return receipt.reject_reason not in _OVERTAKEN
