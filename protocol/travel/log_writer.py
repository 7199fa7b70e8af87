"""Writes a game's events as the original server's log, for the tools that read those."""

import re
from collections.abc import Iterable, Iterator, Sequence

import msgspec
from msgspec.structs import asdict

from protocol.journal import Header
from protocol.travel import events
from protocol.travel.bids import Bid
from protocol.travel.goods import GOODS, TICKETS
from protocol.travel.rules import STANDARD, Rules
from protocol.travel.wire.bid_string import format_price
from protocol.travel.wire.replies import GAME_TYPE, BidState
from protocol.travel.wire.setup import first_auction

VERSION = "1.0 beta 11"  # of the server whose format this is

Line = tuple[object, ...]
BidEvent = events.Placed | events.Rejected | events.Filled | events.Removed


def write_log(
    header: Header, agents: Sequence[int], game: Iterable[events.Event]
) -> Iterator[bytes]:
    """`agents` are the seats' user ids. Times are those of a game at real speed."""
    log = _Log(header, agents)
    for event in game:
        for line in log.lines(event):
            yield (",".join(map(str, (log.start + int(event.time), *line))) + "\n").encode()


class _Log:
    def __init__(self, header: Header, agents: Sequence[int]) -> None:
        self.start, self._id = int(header.started or 0), header.id or 1
        self._names, self._agents = header.seats, agents
        self._first = first_auction(self._id)
        self._deals: list[events.Dealt] = []

    def lines(self, event: events.Event) -> Iterator[Line]:
        agents, game = self._agents, self._id
        match event:
            case events.Quoted() | events.Closed():
                quote = "q", self._first + event.good, *map(format_price, (event.ask, event.bid))
                if isinstance(event, events.Quoted):
                    yield *quote, *(n for seat, rooms in event.hqw for n in (agents[seat], rooms))
                else:
                    yield from (quote, ("z", self._first + event.good))
            case events.Placed():
                yield self._bid(event, "s", BidState.VALID, event.points)
            case events.Rejected():
                yield self._bid(event, "c", BidState.REJECTED, event.points)
            case events.Filled():
                yield self._bid(event, "t", BidState.TRANSACTED, event.left)
            case events.Removed() if event.why != "expired":
                yield self._bid(event, event.why[0], BidState[event.why.upper()], event.left)
            case events.Traded():
                seats = event.buyer, event.seller
                parties = ("auction" if seat is None else agents[seat] for seat in seats)
                terms = event.quantity, format_price(event.price), event.id
                yield "t", *parties, self._first + event.good, *terms
            case events.Started():
                yield from self._opening(event.rules)
            case events.Dealt():
                yield from self._deal(event)
            case events.Ended():
                yield "x", game, game
            case events.Scored():
                trips = (
                    (t.arrival, t.departure, int(t.good_hotel), *t.events) if t else (0,) * 6
                    for t in event.trips
                )
                yield "l", game, agents[event.seat], *(n for trip in trips for n in trip)
                result = f"{event.score:.4f}", event.penalty, event.utility, 0
                yield "s", game, agents[event.seat], *result

    def _opening(self, rules: Rules) -> Iterator[Line]:
        times = self.start, self.start + rules.length
        yield "g", self._id, *times, self._id, GAME_TYPE, rules.agents
        yield "v", VERSION, "tacbot"
        for name, agent in zip(self._names, self._agents, strict=True):
            yield "a", re.sub(r"[,\r\n]", ";", name), agent  # the format has no quoting
        if asdict(rules) | {"length": STANDARD.length} != asdict(STANDARD):
            yield "rules", msgspec.json.encode(rules).decode()  # `g` has the length, and no more

    def _deal(self, deal: events.Dealt) -> Iterator[Line]:
        wishes = (n for c in deal.clients for n in (c.arrival, c.departure, c.hotel, *c.events))
        yield "c", self._id, self._agents[deal.seat], *wishes
        self._deals.append(deal)
        if len(self._deals) < len(self._agents):
            return
        yield from (("u", self._first + good, good.kind, good.day) for good in GOODS)
        for dealt in self._deals:
            for ticket, count in zip(TICKETS, dealt.tickets, strict=True):
                if count:  # on our server an endowment is no transaction, so it has no id
                    parties = self._agents[dealt.seat], "auction"
                    yield "t", *parties, self._first + ticket, count, format_price(0), 0

    def _bid(self, bid: BidEvent, change: str, state: BidState, points: Bid) -> Line:
        shown = (field for quantity, price in points for field in (quantity, format_price(price)))
        agent, auction = self._agents[bid.seat], self._first + bid.good
        return "b", bid.id, agent, auction, change, state.value, *shown
