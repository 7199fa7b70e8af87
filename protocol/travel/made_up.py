"""A view that no game has produced, for a unit test."""

from collections.abc import Iterable, Mapping, Sequence

from protocol.travel.bids import Bid, Point
from protocol.travel.clients import Client
from protocol.travel.goods import GOODS, Good, by_good, good_named
from protocol.travel.rules import STANDARD, Rules
from protocol.travel.view import Quote, TravelView


def make_view(
    time: float = 0.0,
    *,
    clients: Sequence[Client] = (Client(2, 4, 100, (50, 100, 150)),),
    holdings: Mapping[Good, int] | None = None,
    asks: Mapping[Good, float] | None = None,
    best_bids: Mapping[Good, float] | None = None,
    closed: Iterable[Good] = (),
    bids: Mapping[Good, Sequence[tuple[int, float]]] | None = None,
    hqw: Mapping[Good, int] | None = None,
    cost: float = 0.0,
    rules: Rules = STANDARD,
) -> TravelView:
    """Unless told otherwise, nothing is held or bid, fares are middling, and other prices are 0."""
    fare, over = sum(rules.flight_opening) / 2, set(map(good_named, closed))
    given = zip(
        GOODS,
        by_good(asks or {}, "asks", -1.0),
        by_good(best_bids or {}, "best_bids", 0.0),
        strict=True,
    )
    quotes = tuple(
        Quote(
            float(time),
            float(fare * good.is_flight if ask < 0 else ask),
            float(bid),
            None,
            good in over,
        )
        for good, ask, bid in given
    )
    points = {good: tuple(Point(n, float(p)) for n, p in bid) for good, bid in (bids or {}).items()}
    return TravelView(
        time=float(time),
        rules=rules,
        clients=tuple(clients),
        cost=cost,
        holdings=tuple(by_good(holdings or {}, "holdings", 0)),
        bids=tuple(by_good(points, "bids", Bid())),
        hqw=tuple(by_good(hqw or {}, "hqw", 0)),
        quotes=quotes,
        history=tuple((quote,) for quote in quotes),
    )
