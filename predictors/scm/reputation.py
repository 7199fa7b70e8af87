"""A seat's reputation with each supplier, worked out from its own quotes by the game's rule."""

from collections import defaultdict
from collections.abc import Iterable

from protocol.scm.catalog import CPU_SUPPLIERS, SUPPLIERS
from protocol.scm.view import Quote, ScmView


class Reputation:
    """`reputation[supplier]` runs from 0 to 1. A lower one gets dearer and later offers."""

    def __init__(self) -> None:
        self._bought, self._offered = dict.fromkeys(SUPPLIERS, 0), dict.fromkeys(SUPPLIERS, 0)
        self._values = dict.fromkeys(SUPPLIERS, 1.0)

    def __getitem__(self, supplier: str) -> float:
        return self._values[supplier]

    def update(self, view: ScmView, purchases: Iterable[int]) -> None:
        """Call it each day with the ids of the quotes taken. It then holds for that day's RFQs."""
        taken, rules = set(purchases), view.rules
        pairs: dict[tuple[str, int], list[Quote]] = defaultdict(list)
        for quote in view.quotes:
            pairs[quote.supplier, quote.rfq].append(quote)
        for (supplier, _), pair in pairs.items():
            chosen = next((quote for quote in pair if quote.id in taken), None)
            # Units that a reserve price cut do not count, and no quote tells how many those were.
            asked = pair[-1].quantity if pair[0].inquiry.reserve else pair[0].inquiry.quantity
            self._bought[supplier] += chosen.quantity if chosen else 0
            self._offered[supplier] += max((chosen or pair[0]).quantity, asked // 5)
        credit = rules.reputation_endowment + rules.reputation_recovery * (view.day + 2)
        for supplier in SUPPLIERS:
            enough = rules.cpu_purchase_ratio if supplier in CPU_SUPPLIERS else rules.purchase_ratio
            ratio = (credit + self._bought[supplier]) / (credit + self._offered[supplier])
            self._values[supplier] = min(ratio / enough, 1.0)
