"""What any seat can learn from the quotes, as the viewer's rows."""

from collections.abc import Sequence

from protocol.travel.events import Closed, Event, Quoted, Traded


def public_rows(events: Sequence[Event]) -> list[object]:
    """A good keeps one row of each kind a second, however fast the agents bid."""
    rows: dict[tuple[str, int, int], list[object]] = {}

    def note(kind: str, event: Quoted | Closed | Traded, *prices: float) -> None:
        rows[kind, int(event.time), event.good] = [kind, event.time, event.good, *prices]

    for event in events:
        match event:
            case Quoted():
                note("quote", event, event.ask, event.bid)
            case Closed():
                note("close", event, event.ask, event.bid)
            case Traded() if event.good.is_ticket:  # a quote tells the last price, but not who
                note("sale", event, event.price)
    return list(rows.values())
