"""The part of a cut SCM record from which every figure is taken."""

from protocol.scm import events
from protocol.scm.events import Event


def settled(recorded: list[Event]) -> list[Event]:
    """Up to its last whole morning and that day's decisions, with the books as last stated.

    The rest of a morning might have changed any seat's stock or orders. Payments since the bank's
    last statement are in no balance that a seat was told.
    """
    today = max((event.day for event in recorded if isinstance(event, events.Opened)), default=-1)
    kept = recorded[:1] + [event for event in recorded[1:] if event.day <= today]
    stated = {e.seat: place for place, e in enumerate(kept) if isinstance(e, events.BankStatus)}
    return [
        event
        for place, event in enumerate(kept)
        if not isinstance(event, events.Booked) or place < stated.get(event.seat, 0)
    ]
