"""What a seat's SCM game came to."""

from collections import Counter
from dataclasses import dataclass

from protocol.results import SeatResult
from protocol.scm.events import Account
from protocol.scm.state import SeatState

MEANINGS = {
    "revenue": "What the customer paid for the PCs that it delivered.",
    "components": "What it paid to suppliers, for components used or not.",
    "storage": "The daily charge on its stock of components and PCs.",
    "penalties": "The fines for late and cancelled orders.",
    "interest": "What its balance earned, less what its debt cost.",
}


@dataclass(frozen=True)
class ScmResult(SeatResult):
    """The score is revenue - components - storage - penalties + interest."""

    revenue: int
    components: int
    storage: int
    penalties: int
    interest: int
    factory_use: float
    orders: int
    on_time: float  # of the orders won; 1 if there were none
    stock_left: int  # at base prices

    def _columns(self) -> dict[str, str]:
        return {
            "Score": f"{self.score:,}",
            "Factory use": f"{self.factory_use:.1%}",
            "Orders": str(self.orders),
            "On time": f"{self.on_time:.1%}",
            "Stock left": f"{self.stock_left:,}",
        }


def accounts_of(state: SeatState) -> Counter[Account]:
    """From the bank's entries. A client sees none, so it reckons them, and interest is the rest."""
    record = state.record
    accounts = record.booked or record.reckoned.copy()
    if not record.booked:
        accounts["interest"] = state.balance - record.reckoned.total()
    return accounts


def result_of(name: str, state: SeatState) -> ScmResult:
    record, accounts = state.record, accounts_of(state)
    return ScmResult(
        name,
        accounts.total(),
        accounts["revenue"],
        -accounts["components"],
        -accounts["storage"],
        -accounts["penalties"],
        accounts["interest"],
        round(record.utilization / max(record.days, 1), 4),
        record.orders,
        round(record.on_time / record.orders, 4) if record.orders else 1.0,
        state.stock_value(),
    )
