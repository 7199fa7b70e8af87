"""Runs a recorded game's bids through the auctions again, and finds the first difference.

Auctions are independent, so each is re-run alone. Its bids, withdrawals, flight prices, clearings
and closing are taken from the record. Its trades, fills, quotes and HQWs must then come out alike.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

from msgspec.structs import replace

from local_server.travel.engine.auction import Auction
from local_server.travel.engine.engine import Ids, open_auction
from local_server.travel.engine.flight_auction import FlightAuction
from local_server.travel.engine.hotel_auction import HotelAuction
from local_server.travel.replay.problems import MAX_MONEY, MAX_WHOLE
from protocol.journal import Recording
from protocol.travel import events
from protocol.travel.bids import Bid, Point, Rejection
from protocol.travel.events import AuctionEvent, Event, Placed, Quoted, Rejected, Traded
from protocol.travel.goods import Good
from protocol.travel.rules import Rules

# An original log rounds prices to four decimals. These are digits that it may have dropped.
HIDDEN_DIGITS = [sign * size * 1e-5 for size in (1, 2, 3, 4) for sign in (-1, 1)]
# What is added to a bid's price, by (bid id, printed price).
Guesses = dict[tuple[int, float], float]
Line = tuple[int, AuctionEvent]
# The lines of different auctions interleave, so a cut can catch any that was this lately at work.
LAG_SECONDS = 2
_STALE = (Rejection.STALE_HASH, Rejection.NOT_STANDING)


class Difference(NamedTuple):
    line: int
    recorded: Event | None
    computed: Event | None


def verify(recording: Recording[Event], rules: Rules) -> tuple[Difference | None, Guesses]:
    """The first difference, and the lost digits of the prices where those mattered."""
    by_good: dict[Good, list[Line]] = defaultdict(list)
    for line, event in zip(recording.lines, recording.events, strict=True):
        if isinstance(event, AuctionEvent):
            by_good[event.good].append((line, event))
    guessed, differences = Guesses(), []
    for lines in by_good.values():
        rerun = _Rerun(recording, rules, lines)
        guesses: Guesses = {}
        while (found := rerun.compare(guesses)) and (better := rerun.guess(guesses, found)):
            guesses = better
        guessed |= guesses
        differences += [found] if found else []
    return min(differences, key=lambda found: found.line, default=None), guessed


class _Rerun:
    def __init__(self, recording: Recording[Event], rules: Rules, lines: list[Line]) -> None:
        self._good, self._rules, self._lines = lines[0][1].good, rules, lines
        self._original = recording.original
        # A record that is cut may stop between a bid and its effects, or before their cause.
        self._whole = any(isinstance(event, events.Ended) for event in recording.events)
        self._expected = list(self._comparable(lines))
        if not self._whole and lines[-1][1].time >= recording.events[-1].time - LAG_SECONDS:
            self._lines = lines + [(lines[-1][0], cause) for cause in _lost_cause(lines)]

    def compare(self, guesses: Guesses) -> Difference | None:
        computed = self._comparable(self._run(guesses))
        for line, recorded in self._expected:
            _, event = next(computed, (line, None))
            if event is None or _content(event) != _content(recorded):
                return Difference(line, recorded, event)
        extra = next(computed, None) if self._whole else None
        return Difference(self._lines[-1][0], None, extra[1]) if extra else None

    def guess(self, guesses: Guesses, difference: Difference) -> Guesses | None:
        """Where two prices print equal, let the log say how they compared."""
        if not self._original:
            return None
        for suspect in self._suspects(difference.line):
            for digits in HIDDEN_DIGITS:
                trial = guesses | {suspect: digits}
                found = self.compare(trial)
                if found is None or found.line > difference.line:
                    return trial
        return None

    def _suspects(self, until: int) -> list[tuple[int, float]]:
        """Prices, newest first, in bids up to that line, that print like another bid's."""
        bids = [event for line, event in self._lines if line <= until and isinstance(event, Placed)]
        bidders = defaultdict(set)
        for bid in bids:
            for _, price in bid.points:
                bidders[price].add(bid.seat)
        tied = ((bid.id, p) for bid in bids[::-1] for _, p in bid.points if len(bidders[p]) > 1)
        return list(dict.fromkeys(tied))[:16]

    def _run(self, guesses: Guesses) -> Iterator[Line]:
        emitted: list[Event] = []
        auction = open_auction(self._good, self._rules, emitted.append, Ids())
        for line, event in self._lines:
            if not auction.closed:
                repeat(auction, event, guesses)
            yield from ((line, e) for e in emitted if isinstance(e, AuctionEvent))
            emitted.clear()

    def _comparable(self, lines: Iterable[Line]) -> Iterator[Line]:
        """The events, with only what this kind of record can show."""
        if not self._original:
            yield from lines
            return
        shown = (0.0, 0.0)
        for line, exact in lines:
            event = _as_logged(exact)
            if isinstance(event, Quoted) and event.good.is_ticket:
                if (event.ask, event.bid) == shown:  # it changed beyond the fourth decimal
                    continue
                shown = event.ask, event.bid
            if isinstance(event, Rejected) and event.reason is None:
                continue
            if not (isinstance(event, events.Removed) and event.why == "expired"):
                yield line, event


def _lost_cause(lines: list[Line]) -> Iterator[AuctionEvent]:
    """What must have come next, where an auction writes an effect before its cause."""
    latest = (event for _, event in reversed(lines))
    effects = list(takewhile(lambda event: isinstance(event, Traded | events.Filled), latest))
    prices, last = [event.price for event in effects if isinstance(event, Traded)], lines[-1][1]
    if isinstance(last, events.Removed) and last.why == "replaced":
        # Any bid that is accepted will do, since nothing after it is compared.
        yield Placed(last.time, last.good, last.seat, 0, (Point(MAX_WHOLE, MAX_MONEY),))
    elif prices and last.good.is_flight:
        yield Quoted(last.time, last.good, min(prices), 0.0)
    elif (prices and last.good.is_hotel) or getattr(last, "why", None) == "expired":
        yield events.Closed(last.time, last.good, 0.0, 0.0)


def repeat(auction: Auction, event: AuctionEvent, guesses: Guesses) -> None:
    """Do to the auction whatever the event shows was done to it from outside."""
    match event:
        case Placed():
            points = tuple(Point(q, p + guesses.get((event.id, p), 0)) for q, p in event.points)
            auction.submit(event.time, event.seat, event.id, points)
        case Rejected() if event.reason is not None:
            stale = Rejection(event.reason) if event.reason in _STALE else None
            auction.submit(event.time, event.seat, event.id, event.points, stale)
        case events.Removed(why="withdrawn"):
            auction.withdraw(event.time, event.seat)
        case Quoted() if isinstance(auction, FlightAuction):
            auction.move(event.time, event.ask)
        case Quoted() if isinstance(auction, HotelAuction):
            auction.clear(event.time)
        case events.Closed():
            auction.close(event.time)


def _content(event: AuctionEvent) -> AuctionEvent:
    """Trade ids run across auctions, and an original log's times across a tick."""
    return replace(event, time=0.0, id=0) if isinstance(event, Traded) else replace(event, time=0.0)


def _as_logged(event: AuctionEvent) -> AuctionEvent:
    def rounded(bid: Bid) -> Bid:
        return tuple(Point(quantity, round(price, 4)) for quantity, price in bid)

    match event:
        case Placed() | Rejected():
            return replace(event, points=rounded(event.points))
        case events.Filled():
            return replace(event, left=rounded(event.left), taken=())
        case events.Removed():
            return replace(event, left=rounded(event.left))
        case Traded():
            return replace(event, price=round(event.price, 4))
    return replace(event, ask=round(event.ask, 4), bid=round(event.bid, 4))
