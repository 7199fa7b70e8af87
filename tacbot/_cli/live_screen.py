"""Shows a live game: a panel on a terminal, and a log line each minute elsewhere."""

import sys
from typing import Self

import structlog
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from optimizers.travel.score import score
from protocol.clock import minutes
from protocol.travel.events import Decided, Event
from protocol.travel.goods import FLIGHTS, GOODS, HOTELS, TICKETS, Good
from protocol.travel.view import TravelView
from tacbot._cli.terminal import table

log = structlog.get_logger()

KINDS = (
    "Flight in",
    "Flight out (day +1)",
    "Good hotel",
    "Cheap hotel",
    "Wrestling",
    "Park",
    "Museum",
)


class LiveScreen:
    def __init__(self) -> None:
        self._live = Live(console=Console(stderr=True), transient=True, auto_refresh=False)
        self._expected: float | None = None
        self._stage = -1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def clear(self) -> None:
        """Make ready for the next game."""
        if self._live.is_started:
            self._live.stop()
        self._expected, self._stage = None, -1

    def note(self, event: Event) -> None:
        if isinstance(event, Decided):
            expected = event.notes.get("expected_score")
            self._expected = expected if isinstance(expected, int | float) else None

    def show(self, view: TravelView) -> None:
        stage = int(view.time // view.rules.hotel_period)
        if sys.stderr.isatty():
            self._live.start()
            self._live.update(panel(view, self._expected), refresh=True)
        elif stage > self._stage:
            self._stage = stage
            flights, rooms, tickets = (
                sum(view.holdings[good] for good in goods) for goods in (FLIGHTS, HOTELS, TICKETS)
            )
            log.info(_headline(view, self._expected), flights=flights, rooms=rooms, tickets=tickets)


def panel(view: TravelView, expected: float | None) -> Group:
    rows = [
        [name, *(_cell(view, good) for good in GOODS if good.kind == kind)]
        for kind, name in enumerate(KINDS)
    ]
    columns = ["Price (held)", *(f">Day {day}" for day in range(1, 5))]
    return Group(Text(_headline(view, expected), style="bold"), table("", columns, rows))


def _headline(view: TravelView, expected: float | None) -> str:
    """A strategy that states no expected score gets the score of what it holds."""
    outlook = (
        f"score now {score(0, view).score:.0f}"
        if expected is None
        else f"expected score {expected:.0f}"
    )
    return f"{minutes(view.time)} of {minutes(view.rules.length)}, spent {view.cost:.0f}, {outlook}"


def _cell(view: TravelView, good: Good) -> str:
    quote, held = view.quotes[good], view.holdings[good]
    if good.is_ticket:
        return "/".join(f"{p:.0f}" if p else "-" for p in (quote.bid, quote.ask)) + f" ({held})"
    if good.is_hotel:
        return (
            f"shut {quote.ask:.0f} ({held})"
            if quote.closed
            else f"{quote.ask:.0f} ({view.hqw[good]}?)"
        )
    return f"{quote.ask:.0f} ({held})"
