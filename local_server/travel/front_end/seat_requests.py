"""Answers one seat's requests about its game, with the original server's statuses."""

import math

import msgspec

from local_server.hosting.live_game import LiveGame
from local_server.travel.engine.auction import Auction, Entry
from local_server.travel.engine.engine import TravelEngine
from local_server.travel.engine.hotel_auction import HotelAuction
from protocol.travel.bids import Rejection
from protocol.travel.events import Event
from protocol.travel.goods import GOODS
from protocol.travel.wire import replies, requests
from protocol.travel.wire.bid_string import format_bid, parse_bid
from protocol.travel.wire.codec import Refused
from protocol.travel.wire.replies import BidState, Fields, Status
from protocol.travel.wire.setup import first_auction, list_auctions, list_parameters

# The original promises a ticket's next quote in 30 seconds, though it is always current.
TICKET_QUOTE_PERIOD = 30


class SeatRequests:
    def __init__(self, game: LiveGame[TravelEngine, Event], seat: int) -> None:
        self.game, self._engine, self._seat = game, game.engine, seat
        self._first_auction = first_auction(game.id)

    def answer(self, request: requests.Request[Fields]) -> Fields:
        """Raises Refused."""
        match request:
            case requests.GetQuote():
                return self._quote(self._auction(request.auction_id), request.bid_id)
            case requests.BidInfo():
                return self._bid_status(self._entry(request.bid_id))
            case requests.SubmitBid():
                return self._submit(request)
            case requests.WithdrawBid():
                return self._withdraw(self._auction(request.auction_id))
            case requests.TransIDs():
                after = request.earliest_trans_id or 0
                return replies.Transactions(
                    [n for n in self._engine.trades[self._seat] if n > after]
                )
            case requests.TransInfo():
                return self._transaction(request.trans_id)
            case requests.InitialLastTransID():
                return replies.LastTransaction(-1)
            case requests.RecoverBidIDs():
                return self._standing_bids()
            case requests.RecoverStaticBidInfo():
                entry = self._entry(request.bid_id)
                auction, points = self._first_auction + entry.good, format_bid(entry.points)
                return replies.StaticBid(auction, points, reject_reason=entry.reason)
            case requests.GetGameAuctionIDs():
                return replies.Auctions(self.game.start, list_auctions(self._first_auction))
            case requests.GetGameConsts():
                return self._constants()
            case requests.GetGameParams():
                world = self._engine.world
                return list_parameters(world.clients[self._seat], world.tickets[self._seat])
        raise Refused(Status.UNKNOWN_REQUEST)

    def _wall_time(self, moment: float | None) -> int:
        """A game time as the wire states it: whole seconds since 1970, and 0 for none."""
        return 0 if moment is None else int(self.game.start + moment / self.game.clock.speed)

    def _auction(self, number: int) -> Auction:
        if not 0 <= number - self._first_auction < len(GOODS):
            raise Refused(Status.NO_SUCH_AUCTION)
        return self._engine.auctions[number - self._first_auction]

    def _entry(self, number: int) -> Entry:
        entry = self._engine.entries.get(number)
        if entry is None or entry.seat != self._seat:
            raise Refused(Status.NO_SUCH_BID)
        return entry

    def _constants(self) -> replies.Constants:
        rules = self._engine.rules
        # AgentWare takes the length for seconds on its own clock.
        length = math.ceil(rules.length / self.game.clock.speed)
        stated = msgspec.json.encode(rules).decode()
        return replies.Constants(replies.GAME_TYPE, rules.clients, rules.agents, length, stated)

    def _submit(self, request: requests.SubmitBid) -> replies.Receipt:
        auction = self._auction(request.auction_id)
        try:
            points = parse_bid(request.bid_string)
        except ValueError:
            raise Refused(Status.BAD_BID_STRING) from None
        stale = None
        if isinstance(request, requests.ReplaceBid):
            old = self._entry(request.bid_id)
            if old.good != auction.good:
                raise Refused(Status.NO_SUCH_BID)
            if request.bid_hash != format_bid(old.left):
                stale = Rejection.STALE_HASH
            elif old.ended is not None and old.state != BidState.TRANSACTED:
                stale = Rejection.NOT_STANDING
        if auction.closed:
            raise Refused(Status.AUCTION_CLOSED)
        entry = self._engine.submit(self._seat, auction.good, points, stale)
        return replies.Receipt(entry.id, format_bid(points), entry.reason)

    def _withdraw(self, auction: Auction) -> replies.Done:
        if auction.closed:
            raise Refused(Status.AUCTION_CLOSED)
        if not auction.withdraw(self._engine.time, self._seat):
            raise Refused(Status.CANNOT_WITHDRAW)
        return replies.Done()

    def _bid_status(self, entry: Entry) -> replies.BidStatus:
        left, ended = format_bid(entry.left), self._wall_time(entry.ended)
        withdrawn = ended if entry.state == BidState.WITHDRAWN else 0
        placed = self._wall_time(entry.time)
        return replies.BidStatus(
            left, left, entry.reason, entry.state.value, placed, ended, 0, withdrawn, withdrawn
        )

    def _standing_bids(self) -> replies.StandingBids:
        standing = filter(None, (a.standing_bid(self._seat) for a in self._engine.auctions))
        by_id = sorted(standing, key=lambda entry: entry.id)
        return replies.StandingBids(
            [replies.StandingTuple(self._first_auction + entry.good, entry.id) for entry in by_id]
        )

    def _transaction(self, number: int) -> replies.Transaction:
        trade = self._engine.trades[self._seat].get(number)
        if trade is None:
            raise Refused(Status.NO_SUCH_TRANSACTION)
        bought = trade.buyer == self._seat
        return replies.Transaction(
            self._first_auction + trade.good,
            self._wall_time(trade.time),
            self._party(trade.seller if bought else trade.buyer),
            trade.price,
            trade.quantity if bought else -trade.quantity,
            round(trade.time * 1000),
        )

    def _party(self, seat: int | None) -> str:
        return "auction" if seat is None else str(self.game.agent_id(seat))

    def _quote(self, auction: Auction, bid_id: int | None) -> replies.QuoteInfo:
        rules, now, wall = self._engine.rules, self._engine.time, self._wall_time
        trade, hqw = auction.last_trade, None
        final: float | None = rules.length
        cleared = (trade.price, wall(trade.time)) if trade else (0.0, 0)
        if isinstance(auction, HotelAuction):
            final = auction.quote_time if auction.closed else None
            cleared = (auction.ask if auction.closed else 0.0, wall(final))
            entry, rooms = auction.cleared.get(self._seat, (None, 0))
            hqw = rooms if entry is not None and entry.id == bid_id else None
        if auction.good.is_ticket:
            next_quote = wall(now + TICKET_QUOTE_PERIOD)
        else:
            period = rules.hotel_period if auction.good.is_hotel else rules.flight_period
            next_quote = 0 if auction.closed else wall((now // period + 1) * period)
        return replies.QuoteInfo(
            auction.ask,
            auction.bid,
            wall(auction.quote_time),
            next_quote,
            *cleared,
            wall(final),
            0,
            hqw,
            replies.AUCTION_CLOSED if auction.closed else replies.AUCTION_OPEN,
            round((auction.quote_time or 0) * 1000),
        )
