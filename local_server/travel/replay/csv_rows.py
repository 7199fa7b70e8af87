"""A Travel game as the rows of three tables."""

from collections.abc import Iterator, Sequence

from protocol.travel.events import Closed, Event, Placed, Quoted, Rejected, Removed, Traded

HEADINGS = {
    "quotes": "time,good,ask,bid,closed",
    "bids": "time,good,bid_id,seat,agent,status,quantity,price",
    "trades": "time,good,buyer_seat,buyer,seller_seat,seller,quantity,price",
}


def rows_of(event: Event, names: Sequence[str]) -> Iterator[tuple[str, list[object]]]:
    def party(seat: int | None) -> list[object]:
        return ["", ""] if seat is None else [seat, names[seat]]

    match event:
        case Quoted() | Closed():
            closed = int(isinstance(event, Closed))
            yield "quotes", [event.time, str(event.good), event.ask, event.bid, closed]
        case Traded():
            parties = [*party(event.buyer), *party(event.seller)]
            yield "trades", [event.time, str(event.good), *parties, event.quantity, event.price]
        case Placed() | Rejected() | Removed(why="withdrawn"):
            status = {Placed: "accepted", Rejected: "rejected", Removed: "withdrawn"}[type(event)]
            bid = [event.time, str(event.good), event.id, *party(event.seat), status]
            for point in (event.left if isinstance(event, Removed) else event.points) or [(0, "")]:
                yield "bids", [*bid, *point]
