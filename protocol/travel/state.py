"""Folds events into the state of a game. Engine, live client and replay all get views here."""

from dataclasses import dataclass, field

from msgspec.structs import replace

from protocol.sums import sum_in_order
from protocol.travel import events
from protocol.travel.bids import Bid
from protocol.travel.clients import Client
from protocol.travel.goods import GOODS, TICKETS, Good
from protocol.travel.rules import STANDARD
from protocol.travel.view import Quote, TravelView


@dataclass
class Account:
    """One seat's position. The lists are indexed by `Good`."""

    clients: tuple[Client, ...] = ()
    holdings: list[int] = field(default_factory=lambda: [0] * len(GOODS))
    paid: list[float] = field(default_factory=lambda: [0.0] * len(GOODS))
    bids: list[Bid] = field(default_factory=lambda: [()] * len(GOODS))
    hqw: list[int] = field(default_factory=lambda: [0] * len(GOODS))


class Ledger:
    def __init__(self, seats: int) -> None:
        self.rules = STANDARD
        self.accounts = [Account() for _ in range(seats)]
        self.quotes = [Quote()] * len(GOODS)
        self._history: list[tuple[Quote, ...]] = [()] * len(GOODS)
        # Adding to a tuple copies it, so the newest quotes wait here until a view needs them.
        self._newest: dict[Good, list[Quote]] = {}

    def apply(self, event: events.Event) -> None:
        match event:
            case events.Quoted():
                self._quote(event)
            case events.Placed():
                self.accounts[event.seat].bids[event.good] = event.points
            case events.Removed():
                self.accounts[event.seat].bids[event.good] = ()
            case events.Filled():
                self.accounts[event.seat].bids[event.good] = event.left
            case events.Traded():
                self._trade(event)
            case events.Closed():
                last = self.quotes[event.good].last
                self._publish(event.good, Quote(event.time, event.ask, event.bid, last, True))
                for account in self.accounts:
                    account.bids[event.good], account.hqw[event.good] = (), 0
            case events.Dealt():
                account = self.accounts[event.seat]
                account.clients = event.clients
                for ticket, count in zip(TICKETS, event.tickets, strict=True):
                    account.holdings[ticket] += count
            case events.Started():
                self.rules = event.rules

    def view(self, seat: int, time: float) -> TravelView:
        while self._newest:
            good, quotes = self._newest.popitem()
            self._history[good] += tuple(quotes)
        account = self.accounts[seat]
        return TravelView(
            time=time,
            rules=self.rules,
            clients=account.clients,
            cost=sum_in_order(account.paid),
            holdings=tuple(account.holdings),
            bids=tuple(account.bids),
            hqw=tuple(account.hqw),
            quotes=tuple(self.quotes),
            history=tuple(self._history),
        )

    def _quote(self, event: events.Quoted) -> None:
        last = self.quotes[event.good].last if event.last is None else event.last
        self._publish(event.good, Quote(event.time, event.ask, event.bid, last))
        if event.good.is_hotel:
            rooms = dict(event.hqw)
            for seat, account in enumerate(self.accounts):
                account.hqw[event.good] = rooms.get(seat, 0)

    def _publish(self, good: Good, quote: Quote) -> None:
        self.quotes[good] = quote
        self._newest.setdefault(good, []).append(quote)

    def _trade(self, trade: events.Traded) -> None:
        for seat, quantity in trade.sides:
            self.accounts[seat].holdings[trade.good] += quantity
            self.accounts[seat].paid[trade.good] += quantity * trade.price
        if trade.good.is_ticket:
            self.quotes[trade.good] = replace(self.quotes[trade.good], last=trade.price)
