"""Finds ticket trades that move a score from one seat to another, and serve no client."""

from collections import defaultdict
from collections.abc import Iterable

from protocol.results import Overpayment
from protocol.travel.events import Traded
from protocol.travel.goods import EVENT_TYPES
from protocol.travel.rules import Rules


def overpayments(trades: Iterable[Traded], rules: Rules) -> list[Overpayment]:
    """Each pair's trades are added up, so that many small ones count as a large one does."""
    by_pair: dict[tuple[int, int], list[Traded]] = defaultdict(list)
    for trade in trades:
        if trade.buyer is not None and trade.seller is not None and trade.buyer != trade.seller:
            by_pair[trade.buyer, trade.seller].append(trade)
    # A ticket pleases one client, or spares one fine.
    most = max(rules.event_value[1], rules.short_penalty, 1)
    found = []
    for pair, bought in sorted(by_pair.items()):
        paid = sum(trade.quantity * trade.price for trade in bought)
        too_dear = sum(trade.quantity * max(trade.price - most, 0) for trade in bought)
        too_many = paid - most * len(EVENT_TYPES) * rules.clients
        if (excess := max(too_dear, too_many)) > most:
            units = sum(trade.quantity for trade in bought)
            found.append(Overpayment(*pair, units, round(paid, 2), round(excess, 2)))
    return found
