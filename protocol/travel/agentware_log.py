"""Reads AgentWare's own `aw_GAME_N.log` as one seat's record.

The log holds each request that the agent sent and each reply, so the events are those that our own
client would have made of them. Its lines are timed by the agent's clock, to the second.
"""

import math
import re
from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Any

from protocol.errors import BadInput, ProtocolError
from protocol.files import File
from protocol.journal import Header, Recording
from protocol.travel import events
from protocol.travel.bids import BUY, SELL, Bid, units
from protocol.travel.events import Event
from protocol.travel.goods import GOODS, Good
from protocol.travel.wire import replies, requests
from protocol.travel.wire.bid_string import parse_bid
from protocol.travel.wire.codec import Malformed, Refused, decode_reply, decode_request
from protocol.travel.wire.setup import read_auctions, read_parameters, read_rules

SEAT, DAY = 0, 86_400
_LINE = re.compile(r"\d\d/\d\d (\d\d):(\d\d):(\d\d) [A-Z]+ ([\w.$]+)\|(.*)")
_MESSAGE = re.compile(r"XML (in|out): '((?:<\?[^>]*>)?<(\w+).*>)'")
_SETUP = ("getGameAuctionIDs", "getGameConsts", "getGameParams")
# A line's number, its second on the agent's clock, a request, and the reply.
Exchange = tuple[int, int, Any, Any]


def read_agentware_log(file: File) -> Recording[Event] | None:
    """None if the file is of another kind."""
    if not (_LINE.match(file.opening.lstrip("*\n")) and "aw.TAC" in file.opening):
        return None
    exchanges = list(_exchanges(file))
    setup = {request.name: (request, reply) for _, _, request, reply in reversed(exchanges)}
    if not setup.keys() >= set(_SETUP):
        raise BadInput(
            f"{file.path}: is a log of AgentWare, but lacks the messages that start a game. Use "
            "its aw_GAME_N.log, written with fileLogLevel=0 in agent.conf."
        )
    (asked, auctions), (_, constants), (_, parameters) = (setup[name] for name in _SETUP)
    loggers = re.findall(r" aw\.(?!TAC)(\w+)\|", file.text)
    header = Header(
        game="travel",
        seats=(loggers[0] if loggers else "agent",),
        viewpoint=SEAT,
        id=asked.game_id,
        started=auctions.start_time,
    )
    recording: Recording[Event] = Recording(file.path, header, original=True)
    line = 1
    try:
        rules = read_rules(constants)
        recording.add(line, events.Started(0.0, rules))
        recording.add(line, events.Dealt(0.0, SEAT, *read_parameters(parameters)))
        seat = _Seat(auctions, rules.length, exchanges)
        for line, second, request, reply in exchanges:
            for event in seat.read(second, request, reply):
                recording.add(line, event)
    except (ProtocolError, ValueError) as error:
        raise BadInput(f"{file.path}, line {line}: cannot be read: {error}.") from None
    if re.search(rf"\|Game {header.id} has ended", file.text):
        recording.add(line, events.Ended(float(rules.length)))
    if unread := len(seat.listed - seat.traded):
        recording.problems.append(f"The agent never asked about {unread} of its trades.")
    return recording


def _exchanges(file: File) -> Iterator[Exchange]:
    """The server answers in order. A request that it refused is left out."""
    waiting: dict[str, deque[str]] = defaultdict(deque)
    first = None
    for number, line in file.each_line():
        if not ((entry := _LINE.match(line)) and (message := _MESSAGE.match(entry[5]))):
            continue
        second = 3600 * int(entry[1]) + 60 * int(entry[2]) + int(entry[3])
        first = second if first is None else first
        way, text, name = message.groups()
        if way == "out":
            waiting[name].append(text)
        elif waiting[name]:
            try:
                request = decode_request(waiting[name].popleft())
                yield number, (second - first) % DAY, request, decode_reply(name, text)
            except (Refused, Malformed):
                continue
            except ProtocolError as error:
                raise BadInput(f"{file.path}, line {number}: {error}.") from None


class _Seat:
    def __init__(self, auctions: replies.Auctions, length: int, exchanges: list[Exchange]) -> None:
        self.listed, self.traded = set[int](), set[int]()  # the ids of trades
        self._goods = dict(zip(read_auctions(auctions), GOODS, strict=True))
        self._start, self._length = auctions.start_time, length
        # No reply comes before the time that it states, which sets the agent's clock by the game's.
        self._offset = max(
            (
                max(reply.last_quote_time, reply.last_clear_time) - self._start - second
                for _, second, _, reply in exchanges
                if isinstance(reply, replies.QuoteInfo)
            ),
            default=0,
        )
        self._standing: dict[Good, tuple[int, Bid]] = {}
        self._quotes: dict[Good, Event] = {}

    def read(self, second: int, request: Any, reply: Any) -> Iterator[Event]:
        now = self._within(second + self._offset)
        good = self._goods.get(getattr(reply, "auction_id", getattr(request, "auction_id", -1)))
        if isinstance(reply, replies.Transactions):
            self.listed.update(reply.ids)
        elif isinstance(reply, replies.BidStatus) and reply.processing_state:
            yield from self._status(now, request.bid_id, reply)
        elif good is None:
            return
        elif isinstance(reply, replies.QuoteInfo):
            yield from self._quote(good, reply)
        elif isinstance(reply, replies.Receipt):
            yield from self._bid(now, good, parse_bid(request.bid_string), reply)
        elif isinstance(request, requests.WithdrawBid) and good in self._standing:
            yield events.Removed(now, good, SEAT, *self._standing.pop(good), "withdrawn")
        elif isinstance(reply, replies.Transaction) and request.trans_id not in self.traded:
            self.traded.add(request.trans_id)
            if not math.isfinite(reply.quantity):
                raise ValueError("a trade has no quantity")
            buyer, seller = (SEAT, None) if reply.quantity > 0 else (None, SEAT)
            terms = abs(round(reply.quantity)), reply.price, request.trans_id
            yield events.Traded(
                self._within(reply.clear_time - self._start), good, buyer, seller, *terms
            )

    def _within(self, time: int) -> float:
        return float(min(max(time, 0), self._length))

    def _quote(self, good: Good, told: replies.QuoteInfo) -> Iterator[Event]:
        head = self._within(told.last_quote_time - self._start), good
        prices, rooms = (told.last_ask_price, told.last_bid_price), told.hypothetical_quantity_won
        last = told.last_clear_price if good.is_ticket and told.last_clear_time else None
        hqw = ((SEAT, rooms),) if rooms and rooms > 0 and good.is_hotel else ()
        event: Event = events.Quoted(*head, *prices, hqw, last)
        if told.auction_status == replies.AUCTION_CLOSED:
            event = events.Closed(self._within(told.final_clear_time - self._start), good, *prices)
            self._standing.pop(good, None)
        if event != (before := self._quotes.get(good)) and not isinstance(before, events.Closed):
            self._quotes[good] = event
            yield event

    def _bid(self, now: float, good: Good, bid: Bid, receipt: replies.Receipt) -> Iterator[Event]:
        # The server keeps the agent's digits, and prints four of them in a trade's price.
        bid = tuple(point._replace(price=round(point.price, 4)) for point in bid)
        if receipt.reject_reason:
            yield events.Rejected(now, good, SEAT, receipt.bid_id, bid, receipt.reject_reason)
            return
        if good in self._standing:
            yield events.Removed(now, good, SEAT, *self._standing[good], "replaced")
        self._standing[good] = receipt.bid_id, bid
        yield events.Placed(now, good, SEAT, receipt.bid_id, bid)

    def _status(self, now: float, number: int, status: replies.BidStatus) -> Iterator[Event]:
        left = parse_bid(status.bid_string)
        for good, (standing, bid) in list(self._standing.items()):
            if standing == number and any(units(left, s) < units(bid, s) for s in (BUY, SELL)):
                self._standing[good] = number, left
                if not left:
                    del self._standing[good]
                yield events.Filled(now, good, SEAT, number, left)
