"""A seat's decisions, as a recorded Travel game shows them."""

from protocol.journal import Recording
from protocol.travel.events import Decided, Event, Placed, Rejected, Removed
from protocol.travel.ledger import Ledger
from protocol.travel.orders import Order
from protocol.travel.view import TravelView
from tacbot._travel.faults import rules_of


def decisions(recording: Recording[Event], seat: int) -> list[tuple[TravelView, list[Order]]]:
    """What the seat saw at each decision, and the orders that it then sent.

    A server does not see a remote agent decide, so there each second with a bid counts as one.
    """
    marked = any(isinstance(event, Decided) and event.seat == seat for event in recording.events)
    ledger, length = Ledger(len(recording.header.seats)), rules_of(recording).length
    found: list[tuple[TravelView, list[Order]]] = []
    for event in recording.events:
        if isinstance(event, Decided | Placed | Rejected | Removed) and event.seat == seat:
            expiry = isinstance(event, Removed) and event.why == "expired"
            new_second = not found or int(event.time) > int(found[-1][0].time)
            begins = isinstance(event, Decided) if marked else new_second and not expiry
            if begins and event.time < length:
                found.append((ledger.view(seat, event.time), []))
            if found and isinstance(event, Placed | Rejected):
                found[-1][1].append(Order(event.good, event.points))
            elif found and isinstance(event, Removed) and event.why == "withdrawn":
                found[-1][1].append(Order(event.good, ()))
        ledger.apply(event)
    return found
