"""A live Travel game's clock, prices, holdings and expected score."""

from rich.table import Table

from agent.live.screen import LiveScreen
from optimizers.travel.score import score
from protocol.terminal import minutes, table
from protocol.travel.goods import FLIGHTS, GOODS, HOTELS, Good
from protocol.travel.view import TravelView

KINDS = (
    "Flight in",
    "Flight out (day +1)",
    "Good hotel",
    "Cheap hotel",
    "Wrestling",
    "Park",
    "Museum",
)


class TravelScreen(LiveScreen[TravelView]):
    def period(self, view: TravelView) -> int:
        return int(view.time // view.rules.hotel_period)

    def headline(self, view: TravelView) -> str:
        """A strategy that states no expected score gets the score of what it holds."""
        outlook = (
            f"score now {score(0, view).score:.0f}"
            if self.expected is None
            else f"expected score {self.expected:.0f}"
        )
        flights, rooms = (sum(view.holdings[good] for good in goods) for goods in (FLIGHTS, HOTELS))
        clock = f"{minutes(view.time)} of {minutes(view.rules.length)}"
        return f"{clock}, {flights} flights, {rooms} rooms, spent {view.cost:.0f}, {outlook}"

    def details(self, view: TravelView) -> Table:
        rows = [
            [name, *(_cell(view, good) for good in GOODS if good.kind == kind)]
            for kind, name in enumerate(KINDS)
        ]
        return table("", ["Price (held)", *(f">Day {day}" for day in range(1, 5))], rows)


def _cell(view: TravelView, good: Good) -> str:
    quote, held = view.quotes[good], view.holdings[good]
    if good.is_ticket:
        return "/".join(f"{p:.0f}" if p else "-" for p in (quote.bid, quote.ask)) + f" ({held})"
    if good.is_hotel and not quote.closed:
        return f"{quote.ask:.0f} ({view.hqw[good]}?)"
    return f"{'shut ' if good.is_hotel else ''}{quote.ask:.0f} ({held})"
