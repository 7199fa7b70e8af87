"""One game of TAC Travel. It is told the time and the seats' bids, and reports events."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from local_server.match import Engine
from local_server.travel.engine.auction import Auction, Entry
from local_server.travel.engine.flight_auction import FlightAuction
from local_server.travel.engine.hotel_auction import HotelAuction
from local_server.travel.engine.overpayments import overpayments
from local_server.travel.engine.pace import SLOW_SLEEP, SLOWED, Pace
from local_server.travel.engine.score_parts import score_parts
from local_server.travel.engine.ticket_auction import TicketAuction
from local_server.travel.engine.variates import control_variates
from local_server.travel.engine.world import draw_world, redraw_future
from optimizers.travel.score import score
from protocol.chance import serial_numbers
from protocol.results import Overpayment, SeatResult
from protocol.strategy import Complaint, is_missing
from protocol.travel.bids import Bid, Rejection
from protocol.travel.decisions import check_decision, short_sale
from protocol.travel.events import Dealt, Decided, Ended, Event, Notice, Scored, Started, Traded
from protocol.travel.goods import GOODS, Good
from protocol.travel.orders import plan_orders
from protocol.travel.results import seat_results
from protocol.travel.rules import Rules
from protocol.travel.state import Account, Ledger
from protocol.travel.view import TravelView


@dataclass
class Ids:
    """Counters that a server keeps running from game to game."""

    bids: Iterator[int] = field(default_factory=serial_numbers)
    trades: Iterator[int] = field(default_factory=serial_numbers)


def open_auction(good: Good, rules: Rules, emit: Callable[[Event], None], ids: Ids) -> Auction:
    if good.is_hotel:
        return HotelAuction(good, emit, ids.trades, rules.rooms)
    return (FlightAuction if good.is_flight else TicketAuction)(good, emit, ids.trades)


class TravelEngine(Engine[TravelView, Event]):
    def __init__(self, seed: int, rules: Rules, ids: Ids | None = None) -> None:
        super().__init__(rules.agents)
        self.rules = rules
        self.world = draw_world(seed, rules)
        self.time = 0.0
        self.entries: dict[int, Entry] = {}
        self.trades: list[dict[int, Traded]] = [{} for _ in range(rules.agents)]  # by seat, then id
        self.scores: list[Scored] = []
        self._sold_short: set[int] = set()  # the seats that have been warned of it
        self._ids = ids or Ids()
        self.auctions = [open_auction(good, rules, self._emit, self._ids) for good in GOODS]
        self._ledger, self._pace = Ledger(rules.agents), Pace(rules.agents)
        self._ticks = sorted({0, *rules.flight_moves, *rules.hotel_clearings, rules.length})[::-1]
        self._emit(Started(0.0, rules))
        self._deal()
        self.advance(0.0)

    def _deal(self) -> None:
        for seat, clients in enumerate(self.world.clients):
            self._emit(Dealt(0.0, seat, clients, self.world.tickets[seat]))

    def reseed(self, seed: int) -> None:
        self.world = redraw_future(self.world, seed, self.rules, self.time)

    @property
    def next_tick(self) -> float | None:
        return self._ticks[-1] if self._ticks else None

    def view(self, seat: int) -> TravelView:
        return self._ledger.view(seat, self.time)

    def account(self, seat: int) -> Account:
        return self._ledger.accounts[seat]

    def results(self, names: Sequence[str]) -> list[SeatResult]:
        return seat_results(names, self.scores)

    def parts(self, seat: int) -> dict[str, float]:
        return score_parts(self.account(seat), self.scores[seat])

    def variates(self, seat: int) -> dict[str, float]:
        return control_variates(self.world, self.rules, seat)

    def overpayments(self) -> list[Overpayment]:
        trades = {number: trade for own in self.trades for number, trade in own.items()}
        return overpayments(trades.values(), self.rules)

    def advance(self, time: float) -> None:
        while self._ticks and self._ticks[-1] <= time:
            self._tick(self._ticks.pop())
        self.time = float(min(max(self.time, time), self.rules.length))

    def submit(self, seat: int, good: Good, bid: Bid, stale: Rejection | None = None) -> Entry:
        """Place a bid in an open auction."""
        entry = self.auctions[good].submit(self.time, seat, next(self._ids.bids), bid, stale)
        self.entries[entry.id] = entry
        return entry

    def carry_out(self, seat: int, seen: TravelView, decision: object) -> float:
        wishes = check_decision(decision, seen)
        orders, notices = plan_orders(wishes.bids, seen, self.view(seat))
        first = len(self._unreported)
        self._emit(Decided(seen.time, seat, wishes.notes))
        for text in wishes.notices + notices:
            self._emit(Notice(self.time, seat, text))
            if self.on_complaint and not is_missing(decision):
                self.on_complaint(Complaint(seat, self.time, text, text in wishes.refusals))
        unwarned = seat not in self._sold_short
        if self.on_complaint and unwarned and (warning := short_sale(wishes.bids, seen)):
            self._sold_short.add(seat)
            self.on_complaint(Complaint(seat, self.time, warning, refused=False))
        for good, bid in orders:
            if bid:
                self.submit(seat, good, bid)
            else:
                self.auctions[good].withdraw(self.time, seat)
        return self._paced(seat, wishes.wake, self._unreported[first:])

    def _paced(self, seat: int, wake: float, written: list[Event]) -> float:
        if wake >= self.time + SLOW_SLEEP or not self._pace.exceeds_share(seat, written):
            return wake
        if seat not in self._pace.slowed:
            self._pace.slowed.add(seat)
            self._emit(Notice(self.time, seat, SLOWED))
            if self.on_complaint:
                self.on_complaint(Complaint(seat, self.time, SLOWED, False))
        return self.time + SLOW_SLEEP

    def _tick(self, second: int) -> None:
        self.time = time = float(second)
        move, off_beat = divmod(second, self.rules.flight_period)
        for auction in self.auctions:
            if auction.closed:
                continue
            if second == self.rules.length:
                auction.close(time)
            elif isinstance(auction, FlightAuction) and not off_beat:
                auction.move(time, float(self.world.flight_prices[auction.good][move]))
            elif isinstance(auction, HotelAuction) and second in self.rules.hotel_clearings:
                auction.clear(time)
                if self.world.closings[auction.good] == second:
                    auction.close(time)
        if second == self.rules.length:
            self._emit(Ended(time))
            self.scores = [score(seat, self.view(seat)) for seat in range(self.rules.agents)]
            for scored in self.scores:
                self._emit(scored)

    def _emit(self, event: Event) -> None:
        self._ledger.apply(event)
        self._unreported.append(event)
        if isinstance(event, Traded):
            for seat in (event.buyer, event.seller):
                if seat is not None:
                    self.trades[seat][event.id] = event
