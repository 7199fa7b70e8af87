"""What a strategy would have bid in a seat of a recorded Travel game."""

import math
from collections import deque
from collections.abc import Iterator

from local_server.travel.replay.decisions import SentBid, decisions
from local_server.travel.replay.problems import rules_of
from protocol.journal import Recording
from protocol.results import SecondOpinion
from protocol.travel.decisions import check_decision
from protocol.travel.events import Event, Quoted
from protocol.travel.orders import Order, plan_orders
from protocol.travel.state import Ledger
from protocol.travel.view import TravelStrategy


def second_opinions(
    recording: Recording[Event], seat: int, strategy: TravelStrategy
) -> Iterator[SecondOpinion]:
    """It is asked when the seat decided, and at the times that it asks for itself."""
    ledger, length = Ledger(len(recording.header.seats)), rules_of(recording).length
    recorded = deque(decisions(recording, seat))
    # Its first turn comes once the fares are known, which is late if the seat joined late.
    quotes = (event for event in reversed(recording.events) if isinstance(event, Quoted))
    first_fares = {quote.good: max(quote.time, 0) for quote in quotes if quote.good.is_flight}
    wake = max(first_fares.values(), default=math.inf)

    def ask(time: float, sent: list[SentBid]) -> SecondOpinion:
        nonlocal wake
        view = ledger.view(seat, time)
        wishes = check_decision(strategy.decide(view), view)
        would, notices = plan_orders(wishes.bids, view, view)
        actual, wake = [Order(bid.good, bid.points) for bid in sent], wishes.wake
        did, instead = ({str(good): bid for good, bid in sorted(o)} for o in (actual, would))
        return SecondOpinion(time, did, instead, wishes.notices + notices)

    for place, event in enumerate(recording.events):
        # A live seat decides a little after its wake, so one turn in a second serves for both.
        next_second = math.floor(recorded[0].time) if recorded else length
        while wake < min(event.time, next_second):
            yield ask(wake, [])
        if recorded and recorded[0].place == place:
            _, time, sent = recorded.popleft()
            yield ask(time, sent)
        ledger.apply(event)
