"""The part of a cut SCM record from which every figure is taken."""

from protocol.scm import events
from protocol.scm.events import Event


def settled(recorded: list[Event]) -> list[Event]:
    """Up to its last whole morning and that day's decisions, with the books as last stated.

    The rest of a morning might have changed any seat's stock or orders. The morning's statement
    has that day's interest, but none of its other payments.
    """
    today = max((event.day for event in recorded if isinstance(event, events.Opened)), default=-1)

    def unstated(event: Event) -> bool:
        booked = isinstance(event, events.Booked) and event.account != "interest"
        return booked and event.day == today

    return recorded[:1] + [e for e in recorded[1:] if e.day <= today and not unstated(e)]
