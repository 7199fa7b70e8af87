"""A replayed SCM game as tables."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from local_server.replay.replay import Replay
from protocol.scm import events
from protocol.scm.catalog import PRODUCTS
from protocol.scm.rules import Rules
from protocol.scm.view import ScmView
from protocol.terminal import table

if TYPE_CHECKING:
    from rich.table import Table

PERIODS = 11
ACCOUNTS = ("revenue", "components", "storage", "penalties", "interest", "score")


def summary(
    game: Replay[ScmView, events.Event, Rules], history: list[events.Event], seat: int
) -> list[Table]:
    rows = (
        (number, result.agent, *(f"{getattr(result, account):,}" for account in ACCOUNTS))
        for number, result in enumerate(game.results)
    )
    columns = (">Seat", "Agent", *(f">{account.title()}" for account in ACCOUNTS))
    return [_course(game, history, seat), table("Bank accounts", columns, rows)]


def _course(
    game: Replay[ScmView, events.Event, Rules], history: list[events.Event], seat: int
) -> Table:
    """The market, and one seat in it, a period at a time."""
    span = -(-game.rules.days // PERIODS)
    periods: dict[int, Counter[str]] = defaultdict(Counter)
    for event in history:
        if getattr(event, "seat", seat) != seat:
            continue
        sums = periods[min(event.day, game.rules.days - 1) // span * span]
        match event:
            case events.Requested():
                sums["requested"] += sum(rfq.quantity for rfq in event.rfqs)
            case events.PriceReport():
                for product, lowest, highest in event.prices:
                    base = PRODUCTS[product].base_price if product in PRODUCTS else 0
                    sums.update(low=lowest, high=highest, base=base)
            case events.Awarded():
                sums["orders"] += len(event.orders)
            case events.FactoryStatus():
                sums.update(days=1, busy=round(event.utilization * 10_000))
            case events.BankStatus():
                sums["balance"] = event.balance
    rows = [
        (
            f"{first}-{min(first + span, game.rules.days) - 1}",
            sums["requested"] // sums["days"],
            "-".join(f"{sums[end] / sums['base']:.0%}" for end in ("low", "high") if sums["base"]),
            sums["orders"],
            f"{sums['busy'] / sums['days'] / 10_000:.0%}",
            f"{sums['balance']:,}",
        )
        for first, sums in periods.items()
        if sums["days"]
    ]
    market = ">PCs requested\na day", ">Sold at,\nof base price"
    columns = ">Days", *market, ">Orders\nwon", ">Factory\nuse", ">Balance"
    return table(f"The market, and seat {seat}, {game.names[seat]}", columns, rows)
