"""Keeps a seat's view current over the wire, and reports what it learns as events."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from msgspec.structs import replace

from agent.live.reconnecting import Reconnector
from agent.live.recorder import SEAT
from agent.travel.live.link import Link
from agent.travel.live.quotes import QuoteReader
from agent.travel.live.seat import Seat
from agent.travel.live.unanswered import Unanswered
from protocol.errors import ProtocolError
from protocol.travel.bids import BUY, HOTEL_INCREMENT, SELL, Bid, Point, units, without_best
from protocol.travel.events import Closed, Event, Filled, Notice, Placed, Quoted, Removed, Traded
from protocol.travel.goods import GOODS, Good
from protocol.travel.state import Ledger
from protocol.travel.view import TravelView
from protocol.travel.wire import replies, requests
from protocol.travel.wire.bid_string import parse_bid
from protocol.travel.wire.replies import AUCTION_CLOSED, BidState

# A bid that is known only by its trade, its receipt being lost, has this id in the journal.
LOST_ID = -1
_ENDINGS: dict[int, Literal["replaced", "withdrawn", "expired"]] = {
    BidState.REPLACED: "replaced",
    BidState.WITHDRAWN: "withdrawn",
}


@dataclass
class OwnBid:
    id: int
    hash: str
    left: Bid
    processed: bool = True


class Mirror:
    def __init__(
        self, reconnector: Reconnector[Link], seat: Seat, record: Callable[[Event], None]
    ) -> None:
        self.seat = seat
        self.standing: dict[Good, OwnBid] = {}
        self.refused = 0  # bids that got no receipt, as we or the server found them unfit
        self.ledger = Ledger(seats=1)
        self.unanswered = Unanswered(seat)
        self._reconnector, self._record = reconnector, record
        self._quotes = QuoteReader(seat)
        self._last_trade: int | None = None
        # By (good, side): units that bids show as filled, less those that transactions confirm.
        self._unconfirmed: Counter[tuple[Good, int]] = Counter()
        self._bid_ids: set[int] = set()
        self._flight_prices: set[tuple[Good, float]] = set()  # of every point that we have bid
        self._foreign_bids: list[Good] = []
        self._recovered = False  # what the first download finds is an earlier run's

    @property
    def link(self) -> Link:
        return self._reconnector.link

    @property
    def all_confirmed(self) -> bool:
        return not +self._unconfirmed

    @property
    def has_foreign_bids(self) -> bool:
        return bool(self._foreign_bids)

    def now(self) -> float:
        return round(min(max(self.seat.clock.now(), 0.0), self.seat.rules.length), 3)

    def view(self) -> TravelView:
        """Units that are traded but not yet confirmed count as held, so none is bought twice."""
        view = self.ledger.view(SEAT, self.now())
        holdings = list(view.holdings)
        for (good, side), count in (+self._unconfirmed).items():
            holdings[good] += side * count
        return replace(view, holdings=tuple(holdings))

    def emit(self, event: Event) -> None:
        self.apply(event)
        self._record(event)

    def tell(self, text: str) -> None:
        self.emit(Notice(self.now(), SEAT, text))

    def take_foreign_bids(self) -> list[Good]:
        """The goods in which someone else has bid under our name, since the last call."""
        taken, self._foreign_bids = self._foreign_bids, []
        return taken

    def apply(self, event: Event) -> None:
        """All that the mirror knows comes from events, so an earlier run's journal restores it."""
        self.ledger.apply(event)
        match event:
            case Placed():
                self._file(event.good, OwnBid(event.id, "", event.points))
            case Filled() if own := self.standing.get(event.good):
                for side in (BUY, SELL):
                    filled = units(own.left, side) - units(event.left, side)
                    self._unconfirmed[event.good, side] += filled
                own.left = event.left
                if not event.left:
                    del self.standing[event.good]
            case Removed() | Closed():
                self.standing.pop(event.good, None)
            case Traded():
                self._last_trade, key = event.id, (event.good, SELL if event.buyer is None else BUY)
                self._unconfirmed[key] -= event.quantity
                if event.good.is_flight or event.good not in self.standing:  # no status will follow
                    self._unconfirmed[key] = max(self._unconfirmed[key], 0)

    def accepted(self, good: Good, number: int, bid_hash: str, bid: Bid) -> None:
        if old := self.standing.get(good):
            self.emit(Removed(self.now(), good, SEAT, old.id, old.left, "replaced"))
        self.emit(Placed(self.now(), good, SEAT, number, bid))
        self.standing[good].hash = bid_hash

    def _file(self, good: Good, own: OwnBid) -> None:
        self.standing[good] = own
        self._bid_ids.add(own.id)
        if good.is_hotel and own.id != LOST_ID:
            self._quotes.note_hotel_bid(good, own.id)
        if good.is_flight and own.id != LOST_ID:
            self._flight_prices.update((good, point.price) for point in own.left)

    async def refresh(self, goods: Iterable[Good] = GOODS) -> None:
        """Quotes, then bids, then trades: whatever one of them shows, the next can confirm.

        It also finds bids that we do not know of, so it is all that a new link needs.
        """
        link = self.link
        goods = [good for good in goods if not self.ledger.quotes[good].closed]
        quotes, listed = await asyncio.gather(
            self._quotes.read(link, goods), link.ask(requests.RecoverBidIDs())
        )
        bids = {good: self.standing[good] for good in goods if good in self.standing}
        statuses = await link.ask_all(requests.BidInfo(bid.id) for bid in bids.values())
        for good, status in zip(bids, statuses, strict=True):
            self._note_bid(good, status, quotes[good])
        await self._read_trades()
        rows = {self._good(row.auction_id): row.bid_id for row in listed.auction_bid_ids}
        unknown = [good for good in goods if good in rows and rows[good] not in self._bid_ids]
        await self._adopt({good: rows[good] for good in unknown if good not in self.standing})
        for good, quote in quotes.items():
            self._note_quote(good, quote)
        self._recovered = True

    async def _adopt(self, ids: dict[Good, int]) -> None:
        """Take over standing bids, as they are at a moment when all their trades are known."""
        if not ids:
            return
        while True:
            statuses = await self.link.ask_all(map(requests.BidInfo, ids.values()))
            if not ids.keys() & await self._read_trades():
                break
        for (good, number), status in zip(ids.items(), statuses, strict=True):
            self._account_for(good)
            if not status.time_closed:
                self.accepted(good, number, status.bid_hash, _left(status))

    def _account_for(self, good: Good) -> None:
        """The server has a bid for which we have no receipt."""
        if not self.unanswered.arrived(good) and self._recovered:
            self._foreign_bids.append(good)

    def _good(self, auction_id: int) -> Good:
        if auction_id not in self.seat.auction_ids:
            raise ProtocolError(f"the server named auction {auction_id}, which is not in the game")
        return GOODS[self.seat.auction_ids.index(auction_id)]

    def _note_quote(self, good: Good, quote: replies.QuoteInfo) -> None:
        time = self.seat.game_time(quote.game_time_ms, quote.last_quote_time)
        ask, bid, old = quote.last_ask_price, quote.last_bid_price, self.ledger.quotes[good]
        last = quote.last_clear_price if good.is_ticket and quote.last_clear_time else None
        if quote.auction_status == AUCTION_CLOSED:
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
            why = _ENDINGS.get(status.processing_state, "expired")
            self.emit(Removed(self.now(), good, SEAT, own.id, left, why))

    def _note_fill(self, good: Good, left: Bid) -> None:
        own = self.standing[good]
        if not left or any(units(own.left, side) != units(left, side) for side in (BUY, SELL)):
            self.emit(Filled(self.now(), good, SEAT, own.id, left))

    async def _read_trades(self) -> set[Good]:
        """Returns the goods that have traded."""
        listed = (await self.link.ask(requests.TransIDs(self._last_trade))).ids
        ids = sorted({n for n in listed if self._last_trade is None or n > self._last_trade})
        infos = await self.link.ask_all(map(requests.TransInfo, ids))
        goods = [self._good(info.auction_id) for info in infos]
        for number, good, info in zip(ids, goods, infos, strict=True):
            self._note_trade(number, good, info)
        return set(goods)

    def _note_trade(self, number: int, good: Good, info: replies.Transaction) -> None:
        quantity, own = abs(round(info.quantity)), self.standing.get(good)
        side, buyer, seller = (BUY, SEAT, None) if info.quantity > 0 else (SELL, None, SEAT)
        time = self.seat.game_time(info.game_time_ms, info.clear_time)
        unexplained = min(max(quantity - self._unconfirmed[good, side], 0), quantity)
        # The original shows no fill by a move, at which a flight costs its point's own price.
        by_a_move = (good, info.price) in self._flight_prices
        if unexplained and own and good.is_flight:
            self._note_fill(good, without_best(own.left, BUY, unexplained))
        elif unexplained and not (own or by_a_move or self.ledger.quotes[good].closed):
            self._account_for(good)
            self.accepted(good, LOST_ID, "", (Point(side * unexplained, info.price),))
            self._note_fill(good, ())
        self.emit(Traded(time, good, buyer, seller, quantity, info.price, number))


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
