"""`replay --csv`: a game's quotes, bids and trades as three tables."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from protocol.files import create_new
from protocol.journal import Recording
from protocol.travel.events import Closed, Event, Placed, Quoted, Rejected, Removed, Traded

COLUMNS = {
    "quotes": ["time", "good", "ask", "bid", "closed"],
    "bids": ["time", "good", "bid_id", "seat", "agent", "status", "quantity", "price"],
    "trades": ["time", "good", "buyer_seat", "buyer", "seller_seat", "seller", "quantity", "price"],
}


def export_csv(recording: Recording[Event], folder: Path) -> list[Path]:
    names = [_as_text(name) for name in recording.header.seats]
    tables: dict[str, list[list[object]]] = {name: [[*row]] for name, row in COLUMNS.items()}
    for event in recording.events:
        for table, row in _rows(event, names):
            tables[table].append(row)
    paths = []
    for table, rows in tables.items():
        path, file = create_new(folder, table, ".csv")
        with io.TextIOWrapper(file, encoding="utf-8", newline="") as text:
            csv.writer(text).writerows(rows)
        paths.append(path)
    return paths


def _rows(event: Event, names: list[str]) -> Iterator[tuple[str, list[object]]]:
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


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
