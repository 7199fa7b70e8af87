"""The game's parameters, and the sums that follow from them alone."""

import math
from typing import Annotated

from msgspec import Meta, Struct

from protocol.settings import check_ranges

Days = Annotated[int, Meta(ge=1, le=1000)]
Percent = Annotated[int, Meta(ge=0, le=1000)]
Share = Annotated[float, Meta(ge=0, le=1)]
Ratio = Annotated[float, Meta(gt=0, le=1)]
Units = Annotated[int, Meta(ge=1, le=100_000)]
Demand = Annotated[int, Meta(ge=0, le=2000)]


class Rules(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """The defaults are the standard game. A pair is a range, both ends included."""

    days: Annotated[int, Meta(ge=1, le=100_000)] = 220
    seconds_per_day: Annotated[int, Meta(ge=1, le=3600)] = 15
    agents: Annotated[int, Meta(ge=1, le=64)] = 6
    factory_cycles: Units = 2000
    days_per_year: Annotated[int, Meta(ge=100, le=1000)] = 220
    loan_rate: tuple[Percent, Percent] = (6, 12)
    deposit_share: Share = 0.5
    storage_rate: tuple[Percent, Percent] = (25, 50)
    high_demand: tuple[Demand, Demand] = (25, 100)
    mid_demand: tuple[Demand, Demand] = (30, 120)
    low_demand: tuple[Demand, Demand] = (25, 100)
    trend_limit: Ratio = 0.95
    trend_step: Share = 0.01
    rfq_quantity: tuple[Days, Days] = (1, 20)
    rfq_lead: tuple[Days, Days] = (3, 12)
    rfq_reserve: tuple[Percent, Percent] = (75, 125)
    rfq_penalty: tuple[Percent, Percent] = (5, 15)
    penalty_days: Annotated[int, Meta(ge=1, le=100)] = 5
    line_capacity: Units = 550
    first_capacity: tuple[Units, Units] = (357, 743)
    capacity_step: Share = 0.05
    capacity_pull: Share = 0.01
    supplier_discount: Ratio = 0.5
    short_horizon: Days = 20
    capacity_reduction: Share = 0.005
    rfq_limit: Annotated[int, Meta(ge=1, le=100)] = 5
    down_payment: Share = 0.1
    cpu_purchase_ratio: Ratio = 0.75
    purchase_ratio: Ratio = 0.45
    reputation_endowment: Units = 2000
    reputation_recovery: Annotated[int, Meta(ge=0, le=100_000)] = 100
    reputation_exponent: Annotated[float, Meta(ge=0, le=10)] = 2.0
    report_interval: Days = 20

    def __post_init__(self) -> None:
        check_ranges(self)

    @property
    def length(self) -> int:
        """In the game's own unit of time, the day."""
        return self.days

    @property
    def demand(self) -> dict[str, tuple[int, int]]:
        """The range of each segment's mean number of RFQs a day."""
        return {"high": self.high_demand, "mid": self.mid_demand, "low": self.low_demand}

    def deposit_on(self, amount: int) -> int:
        return math.floor(amount * self.down_payment + 1e-6)


class Rates(Struct, frozen=True):
    """Drawn once a game, in percent a year."""

    loan: Percent
    deposit: Percent
    storage: Percent

    def interest(self, balance: int, rules: Rules) -> int:
        rate = self.loan if balance < 0 else self.deposit
        return round_half_up(balance * (1 + rate / 100 / rules.days_per_year)) - balance

    def storage_share(self, rules: Rules) -> float:
        """The share of its base price that it costs to store something for a day."""
        return math.pow(1 + self.storage / 100, 1 / rules.days_per_year) - 1


def round_half_up(number: float) -> int:
    return math.floor(number + 0.5)


STANDARD = Rules()
