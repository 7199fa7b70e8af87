"""What a seat's Travel game came to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from protocol.results import SeatResult
from protocol.travel.events import Scored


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


def seat_results(names: Sequence[str], scores: Iterable[Scored]) -> list[SeatResult]:
    return [TravelResult(names[s.seat], s.score, s.utility, s.cost, s.penalty) for s in scores]
