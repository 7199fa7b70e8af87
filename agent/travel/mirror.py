"""Keeps a seat's view current over the wire, and reports what it learns as events."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from msgspec.structs import replace

from agent.live import SEAT
from agent.travel.link import Link
from protocol.clock import GameClock
from protocol.errors import ProtocolError
from protocol.travel.bids import BUY, HOTEL_INCREMENT, SELL, Bid, units, without_best
from protocol.travel.events import Closed, Event, Filled, Notice, Placed, Quoted, Removed, Traded
from protocol.travel.goods import GOODS, Good
from protocol.travel.ledger import Ledger
from protocol.travel.view import TravelView
from protocol.travel.wire import replies, requests
from protocol.travel.wire.bid_string import parse_bid
from protocol.travel.wire.replies import AUCTION_CLOSED, BidState

# The original server's ticks run up to 150 ms late, so a fresh quote is worth a short wait.
LATE_TICK_SECONDS, RETRY_SECONDS = 1.0, 0.03


@dataclass
class OwnBid:
    id: int
    hash: str
    left: Bid
    processed: bool = True


class Mirror:
    def __init__(
        self,
        link: Link,
        clock: GameClock,
        start: int,
        auction_ids: list[int],
        record: Callable[[Event], None],
    ) -> None:
        self.link, self.clock, self.auction_ids = link, clock, auction_ids
        self.standing: dict[Good, OwnBid] = {}
        self.ledger = Ledger(seats=1)
        self._start, self._record = start, record
        self._recovered = False
        self._last_trade: int | None = None
        # By (good, side): units that bids show as filled, less those that transactions confirm.
        self._unconfirmed: Counter[tuple[Good, int]] = Counter()
        # The server tells the HQW only to the id of the bid that stood at the last clearing.
        self._hotel_bid_ids: dict[Good, list[int]] = {}

    @property
    def all_confirmed(self) -> bool:
        return not +self._unconfirmed

    def now(self) -> float:
        return round(min(max(self.clock.now(), 0.0), self.ledger.rules.length), 3)

    def view(self) -> TravelView:
        """Units that are traded but not yet confirmed count as held, so none is bought twice."""
        view = self.ledger.view(SEAT, self.now())
        holdings = list(view.holdings)
        for (good, side), count in (+self._unconfirmed).items():
            holdings[good] += side * count
        return replace(view, holdings=tuple(holdings))

    def emit(self, event: Event) -> None:
        self.ledger.apply(event)
        self._record(event)

    def accepted(self, good: Good, number: int, bid_hash: str, bid: Bid) -> None:
        if old := self.standing.get(good):
            self.emit(Removed(self.now(), good, SEAT, old.id, old.left, "replaced"))
        self.standing[good] = OwnBid(number, bid_hash, bid)
        if good.is_hotel:
            self._hotel_bid_ids.setdefault(good, []).append(number)
        self.emit(Placed(self.now(), good, SEAT, number, bid))

    async def recover(self) -> None:
        """Learn the bids and trades that this user already has in the game."""
        await self._read_trades()
        rows = (await self.link.ask(requests.RecoverBidIDs())).auction_bid_ids
        statuses = await self.link.ask_all(requests.BidInfo(row.bid_id) for row in rows)
        for row, status in zip(rows, statuses, strict=True):
            self.accepted(self._good(row.auction_id), row.bid_id, status.bid_hash, _left(status))
        self._unconfirmed.clear()
        self._recovered = True
        await self.refresh()

    async def refresh(self, goods: Iterable[Good] = GOODS) -> None:
        """Quotes, then bids, then trades: whatever one of them shows, the next can confirm."""
        goods = [good for good in goods if not self.ledger.quotes[good].closed]
        quotes = dict(zip(goods, await asyncio.gather(*map(self._quote, goods)), strict=True))
        bids = {good: self.standing[good] for good in goods if good in self.standing}
        statuses = await self.link.ask_all(requests.BidInfo(bid.id) for bid in bids.values())
        for good, status in zip(bids, statuses, strict=True):
            self._note_bid(good, status, quotes[good])
        await self._read_trades()
        for good, quote in quotes.items():
            self._note_quote(good, quote)

    def _game_time(self, precise: int | None, wall: int) -> float:
        if precise is not None:
            return precise / 1000
        return float(min(max((wall - self._start) * self.clock.speed, 0), self.ledger.rules.length))

    def _good(self, auction_id: int) -> Good:
        if auction_id not in self.auction_ids:
            raise ProtocolError(f"the server named auction {auction_id}, which is not in the game")
        return GOODS[self.auction_ids.index(auction_id)]

    async def _quote(self, good: Good) -> replies.QuoteInfo:
        while self._is_late(good, quote := await self._ask_quote(good)):  # noqa: ASYNC110
            await asyncio.sleep(RETRY_SECONDS)
        return quote

    async def _ask_quote(self, good: Good) -> replies.QuoteInfo:
        ids = self._hotel_bid_ids.get(good, [])
        asked = [requests.GetQuote(self.auction_ids[good], number) for number in ids]
        quotes = await self.link.ask_all(asked or [requests.GetQuote(self.auction_ids[good])])
        for i, quote in reversed(list(enumerate(quotes))):
            if quote.hypothetical_quantity_won is not None:
                del ids[:i]
                return quote
        return quotes[-1]

    def _is_late(self, good: Good, quote: replies.QuoteInfo) -> bool:
        if good.is_ticket or quote.auction_status == AUCTION_CLOSED:
            return False
        rules, now = self.ledger.rules, self.clock.now()
        tick = now - now % (rules.hotel_period if good.is_hotel else rules.flight_period)
        stale = self._game_time(quote.game_time_ms, quote.last_quote_time) < round(tick)
        return stale and now - tick < LATE_TICK_SECONDS * self.clock.speed

    def _note_quote(self, good: Good, quote: replies.QuoteInfo) -> None:
        time = self._game_time(quote.game_time_ms, quote.last_quote_time)
        ask, bid, old = quote.last_ask_price, quote.last_bid_price, self.ledger.quotes[good]
        last = quote.last_clear_price if good.is_ticket and quote.last_clear_time else None
        if quote.auction_status == AUCTION_CLOSED:
            self.standing.pop(good, None)
            self.emit(Closed(time, good, ask, bid))
        elif (time, ask, bid) != (old.time, old.ask, old.bid) or last not in (None, old.last):
            rooms = self._hqw(good, quote) if good.is_hotel else 0
            self.emit(Quoted(time, good, ask, bid, ((SEAT, rooms),) if rooms else (), last))

    def _hqw(self, hotel: Good, quote: replies.QuoteInfo) -> int:
        if quote.hypothetical_quantity_won is not None or hotel not in self.standing:
            return quote.hypothetical_quantity_won or 0
        # The bid that was cleared is unknown to us. Ours beat the quote, so this is no less.
        return units(self.standing[hotel].left, BUY, quote.last_ask_price + HOTEL_INCREMENT)

    def _note_bid(self, good: Good, status: replies.BidStatus, quote: replies.QuoteInfo) -> None:
        own = self.standing[good]
        own.processed = status.processing_state != BidState.UNPROCESSED
        if not own.processed:
            return
        own.hash, left = status.bid_hash, _left(status)
        if good.is_flight:
            left = _flight_left(own.left, left, status, quote)
        self._note_fill(good, left)
        if good in self.standing and status.time_closed:
            del self.standing[good]
            expired = status.processing_state in (BidState.EXPIRED, BidState.TRANSACTED)
            self.emit(
                Removed(self.now(), good, SEAT, own.id, left, "expired" if expired else "withdrawn")
            )

    def _note_fill(self, good: Good, left: Bid) -> None:
        own = self.standing[good]
        filled = {side: units(own.left, side) - units(left, side) for side in (BUY, SELL)}
        if any(filled.values()):
            self._unconfirmed.update({(good, side): count for side, count in filled.items()})
            own.left = left
            self.emit(Filled(self.now(), good, SEAT, own.id, left))
        if not left:
            del self.standing[good]

    async def _read_trades(self) -> None:
        ids = (await self.link.ask(requests.TransIDs(self._last_trade))).ids
        infos = await self.link.ask_all(map(requests.TransInfo, ids))
        for number, info in zip(ids, infos, strict=True):
            self._last_trade = max(number, self._last_trade or 0)
            good, quantity = self._good(info.auction_id), abs(round(info.quantity))
            side, buyer, seller = (BUY, SEAT, None) if info.quantity > 0 else (SELL, None, SEAT)
            time = self._game_time(info.game_time_ms, info.clear_time)
            self._unconfirmed[good, side] -= quantity
            self.emit(Traded(time, good, buyer, seller, quantity, info.price, number))
            if good.is_flight and (unexplained := -self._unconfirmed[good, BUY]) > 0:
                self._explain_flights(good, unexplained)

    def _explain_flights(self, flight: Good, count: int) -> None:
        """Seats that the bid's string never showed as filled."""
        if own := self.standing.get(flight):
            self._note_fill(flight, without_best(own.left, BUY, count))
        elif self._recovered:
            text = (
                f"{count} {flight} were bought by no bid of ours. Does another agent use this name?"
            )
            self.emit(Notice(self.now(), SEAT, text))
        self._unconfirmed[flight, BUY] = 0


def _left(status: replies.BidStatus) -> Bid:
    try:
        return parse_bid(status.bid_string)
    except ValueError as error:
        raise ProtocolError(f"the server's bid string cannot be read: {error}") from None


def _flight_left(
    known: Bid, shown: Bid, status: replies.BidStatus, quote: replies.QuoteInfo
) -> Bid:
    """After a move fills a flight bid, the original server goes on showing the filled points."""
    if status.processing_state == BidState.TRANSACTED and status.time_closed:
        return ()
    left = min(shown, known, key=lambda bid: units(bid, BUY))
    stood_at_quote = not status.time_closed or quote.last_quote_time < status.time_closed
    return tuple(p for p in left if not stood_at_quote or p.price < quote.last_ask_price)
