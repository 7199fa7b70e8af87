"""What a seat's Travel game came to."""

from dataclasses import dataclass

from protocol.results import SeatResult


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
