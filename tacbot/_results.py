"""What a game came to."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class SeatResult:
    """Each game adds the parts of its score."""

    agent: str
    score: float

    def _columns(self) -> dict[str, str]:
        """What the standings show."""
        raise NotImplementedError


@dataclass(frozen=True)
class TravelResult(SeatResult):
    utility: int
    cost: float
    penalty: int

    def _columns(self) -> dict[str, str]:
        return {
            "Score": f"{self.score:.2f}",
            "Utility": str(self.utility),
            "Cost": f"{self.cost:.2f}",
            "Penalty": str(self.penalty),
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


@dataclass(frozen=True)
class GameResult:
    game: str
    seed: int | None
    journal: Path | None
    results: list[SeatResult]  # by seat
    problems: tuple[str, ...] = ()  # what is wrong with a replayed file or its game
