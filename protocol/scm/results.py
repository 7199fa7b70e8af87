"""What a seat's SCM game came to."""

from dataclasses import dataclass

from protocol.results import SeatResult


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
