"""`replay --verify`: checks a record against the rules, and puts the outcome in words."""

from collections import Counter

from local_server.travel.replay.problems import rules_of
from local_server.travel.replay.rerun import verify
from protocol.journal import Recording
from protocol.results import Verification
from protocol.travel import events
from protocol.travel.bids import BUY, SELL, describe, explain, units
from protocol.travel.events import Closed, Event, Placed, Quoted, Traded
from protocol.travel.goods import Good


def rerun(recording: Recording[Event]) -> Verification:
    return (_whole_game if recording.header.viewpoint == "server" else _one_seat)(recording)


def _whole_game(recording: Recording[Event]) -> Verification:
    difference, guessed = verify(recording, rules_of(recording))
    if difference:
        line, *sides = difference
        recorded, computed = (_in_words(event, recording.header.seats) for event in sides)
        return Verification(False, f"Line {line} has {recorded}, but the bids lead to {computed}.")
    counts = Counter(type(event) for event in recording.events)
    message = f"{counts[Placed]} bids give the same {counts[Traded]} trades, quotes and scores."
    if guesses := len(guessed):
        message += f" The log's rounding hid the order of {guesses} prices that print alike."
    return Verification(True, message)


def _one_seat(recording: Recording[Event]) -> Verification:
    """The other seats' bids are unknown, so a trade can only be held against the seat's own."""
    offers: dict[Good, list[Placed]] = {}
    playing, trades = False, 0
    for line, event in zip(recording.lines, recording.events, strict=True):
        playing |= isinstance(event, Quoted)  # trades from before a late join come first
        if isinstance(event, Placed):
            offers.setdefault(event.good, []).append(event)
        if isinstance(event, Traded) and playing:
            side, trades = BUY if event.buyer is not None else SELL, trades + 1
            bids = reversed(offers.get(event.good, []))  # it is nearly always the latest
            if not any(units(bid.points, side, event.price) >= event.quantity for bid in bids):
                trade = _in_words(event, recording.header.seats)
                return Verification(False, f"Line {line} has {trade}, which no bid allows.")
    return Verification(
        True,
        f"One seat's journal cannot be re-run, but its bids allow all {trades} of its trades, "
        "and they give its score.",
    )


def _in_words(event: Event | None, names: tuple[str, ...]) -> str:
    def who(seat: int | None) -> str:
        return "the auction" if seat is None else f"seat {seat} ({names[seat]})"

    match event:
        case Traded():
            goods = f"{event.quantity} {event.good} at {event.price:.4f}"
            return f"{who(event.buyer)} buying {goods} from {who(event.seller)}"
        case Quoted() | Closed():
            hqw = f", HQW {dict(event.hqw)}" if isinstance(event, Quoted) and event.hqw else ""
            verb = "quoted" if isinstance(event, Quoted) else "closing"
            return f"{event.good} {verb} at ask {event.ask:.4f}, bid {event.bid:.4f}{hqw}"
        case Placed():
            fate = f"accepted ({describe(event.points)})"
        case events.Rejected():
            fate = f"rejected ({describe(event.points)}: {explain(event.reason or 0)})"
        case events.Filled():
            taken = f"taken: {describe(event.taken)}; " if event.taken else ""
            fate = f"filled ({taken}left: {describe(event.left)})"
        case events.Removed():
            fate = f"{event.why} ({describe(event.left)})"
        case _:
            return "nothing more"
    return f"bid {event.id} of {who(event.seat)} for {event.good} {fate}"
