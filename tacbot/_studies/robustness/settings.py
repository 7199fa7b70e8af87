"""What the robustness study can vary. The defaults here are the thesis's."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from optimizers.travel.acquisition import Solver

Count = Annotated[int, Meta(ge=1, le=10_000)]
Scenarios = Annotated[int, Meta(ge=1, le=1000)]
Deviations = Annotated[
    tuple[Annotated[int, Meta(ge=0, le=1000)], ...], Meta(min_length=1, max_length=20)
]
Shifts = Annotated[
    tuple[Annotated[int, Meta(ge=-1000, le=1000)], ...], Meta(min_length=1, max_length=21)
]
Negative = Literal["zero", "redraw"]
Rivals = Literal["besides", "including"]
Ties = Literal["lot", "all"]


class Bidding(Struct, frozen=True):
    counts: dict[str, int]  # of scenarios, by heuristic in the order of table 10.3
    solver: Solver

    @property
    def scenarios(self) -> int:
        return max(self.counts.values())


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    trials: Annotated[Count, "for each setting of normal prices"] = 1000
    deviations: Annotated[Deviations, "sigma, with perfect prediction"] = tuple(range(0, 101, 20))
    shifted: Annotated[Deviations, "sigma, with imperfect prediction"] = (20, 80)
    shifts: Annotated[Shifts, "lambda: true less predicted mean"] = tuple(range(-40, 41, 10))
    correlation: Annotated[float, Meta(ge=0, le=1), "between two hotels' normal prices"] = 0.0
    negative: Annotated[Negative, "a normal price under 0 becomes zero, or is drawn again"] = "zero"
    rounded: Annotated[bool, "normal prices are whole dollars"] = False
    games: Annotated[Count, "for each setting of equilibrium prices"] = 1000
    games_per_pool: Annotated[int, Meta(ge=1, le=1000), "games whose agents come from one pool"] = 1
    pool: Annotated[int, Meta(ge=1, le=63), "agents who might join a game"] = 32
    joining: Annotated[float, Meta(ge=0.01, le=1), "the chance that one does"] = 0.5
    rivals: Annotated[
        Rivals, "a scenario's agents: drawn besides the predictor, or including it"
    ] = "besides"
    ties: Annotated[Ties, "bids tied with the 16th win by lot, or all"] = "lot"
    solver: Annotated[Solver, "SAA's: fast, or exact at seconds a bid"] = "fast"
    scenarios: Annotated[Scenarios, "for SAA, TargetMU and StraightMU"] = 50
    averaged: Annotated[Scenarios, "scenarios for AverageMU"] = 15
    evaluated: Annotated[Scenarios, "scenarios for BidEvaluator, of which 5/8 give candidates"] = 40

    def bidding(self) -> Bidding:
        counts = {
            **dict.fromkeys(("SAATop", "SAABottom", "TargetMU", "TargetMU*"), self.scenarios),
            **dict.fromkeys(("BidEvaluator", "BidEvaluator*"), self.evaluated),
            "AverageMU": self.averaged,
            "StraightMU": self.scenarios,
        }
        return Bidding(counts, self.solver)
