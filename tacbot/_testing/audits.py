"""Holds what a client believes, and what its strategy asked for, against the server's own state."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from local_server.hosting.live_game import LiveGame
from local_server.scm.engine.engine import ScmEngine
from local_server.travel.engine.engine import TravelEngine
from protocol.scm import events as scm
from protocol.scm.state import SeatState
from protocol.travel import events as travel
from protocol.travel.bids import BUY, SELL, units
from protocol.travel.decisions import check_decision
from protocol.travel.goods import GOODS
from protocol.travel.state import Ledger

SEAT = 0
HOLDINGS, TWICE = "holdings_differ", "bought_twice"

Finding = tuple[str, str]  # its kind, and the details
TravelGame = LiveGame[TravelEngine, travel.Event]
ScmGame = LiveGame[ScmEngine, scm.Event]


@dataclass
class Turn:
    """What a strategy was shown and answered, noted without the client's help."""

    wall_time: float
    view: Any
    decision: Any


def audit_travel(
    own: list[travel.Event], turns: Sequence[Turn], game: TravelGame, truth: list[travel.Event]
) -> Iterator[Finding]:
    believed, real = Ledger(1), game.engine.account(SEAT)
    for event in own:
        believed.apply(event)
    account = believed.accounts[SEAT]
    for good in GOODS:
        held = account.holdings[good], real.holdings[good]
        if held[0] != held[1] or abs(account.paid[good] - real.paid[good]) > 0.01:
            yield HOLDINGS, f"the client has {held[0]} {good}, and the server says {held[1]}"
    yield from _overbids(turns, game, truth)


def _overbids(
    turns: Sequence[Turn], game: TravelGame, truth: list[travel.Event]
) -> Iterator[Finding]:
    """No bid may reach an auction that, filled, would take the seat past its latest wish."""
    ledger, coming = Ledger(len(game.names)), list(reversed(turns))
    targets: dict[tuple[int, int], int] = {}  # by good and side
    for event in truth:
        while coming and coming[-1].wall_time - game.start <= event.time:
            turn = coming.pop()
            for good, bid in check_decision(turn.decision, turn.view).bids.items():
                for side in (BUY, SELL):
                    targets[good, side] = side * turn.view.holdings[good] + units(bid, side)
        # A room bid takes the place of the last, and trades once, so it cannot double.
        if isinstance(event, travel.Placed) and event.seat == SEAT and not event.good.is_hotel:
            held = ledger.accounts[SEAT].holdings[event.good]
            for side in (BUY, SELL):
                count, target = units(event.points, side), targets.get((event.good, side), 0)
                if count and side * held + count > target:
                    facts = f"holds {held} {event.good}, wants {side * target}"
                    yield TWICE, f"at {event.time} s the seat {facts}, and bids {side * count:+}"
        ledger.apply(event)


def audit_scm(
    own: list[scm.Event], turns: Sequence[Turn], game: ScmGame, truth: list[scm.Event]
) -> Iterator[Finding]:
    state, engine = SeatState(), game.engine
    for event in own:
        state.apply(event)
    if state.balance != engine.bank.balances[SEAT]:
        yield HOLDINGS, f"the balance is {engine.bank.balances[SEAT]}, and not {state.balance}"
    last = [e for e in own if isinstance(e, scm.Delivered) and e.day == engine.rules.days]
    stock = state.stock.copy()
    for line in (line for notice in last for line in notice.deliveries):
        stock[line.product] += line.quantity
    if (held := +Counter(stock)) != (true := +Counter(engine.plants[SEAT].stock)):
        yield HOLDINGS, f"the stock is {dict(true)}, and not {dict(held)}"
    chosen = {number for turn in turns for number in turn.decision.purchases}
    sent = [e for e in truth if isinstance(e, scm.SentOrders) and e.seat == SEAT]
    for offer, count in Counter(order.offer for e in sent for order in e.orders).items():
        if count > (offer in chosen):
            yield TWICE, f"offer {offer} is ordered {count} times"
