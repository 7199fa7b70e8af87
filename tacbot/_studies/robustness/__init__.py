"""Chapter 10: eight heuristics in one-shot hotel auctions, with good and bad predictions."""

from tacbot._studies.design import Findings, Study
from tacbot._studies.robustness import equilibrium_prices, normal_prices
from tacbot._studies.robustness.settings import Settings
from tacbot._studies.stored_trials import Runner

CHOICES = (
    "Fixed choices: all heuristics meet the same clients, scenarios and clearing prices; a bid of "
    "0 is not placed; of equally good target sets the smallest is taken; BidEvaluator's candidates "
    "and evaluations come from separate scenarios; SAATop never lowers a bid; SimAA starts at 0 "
    "and moves by 1/24 of the excess demand; a game with no agents is drawn again."
)


def conduct(settings: Settings, runner: Runner) -> Findings:
    normal = normal_prices.findings(settings, runner)
    equilibrium = equilibrium_prices.findings(settings, runner)
    return Findings(
        [*normal.rows, *equilibrium.rows],
        {**normal.figures, **equilibrium.figures},
        [*normal.notes, *equilibrium.notes, CHOICES],
    )


REASONS = {
    "^Table 10.2": "The machine and the code differ.",
    "^Sigma 100": "A negative price is taken as 0. `negative=redraw` comes closer.",
    "SAA.*: (rooms bid for|mean bid)": "Part of it is the fast solver: `solver=exact` comes "
    "closer. No reason is known for the rest.",
}
STUDY = Study(
    conduct,
    Settings(),
    default=Settings(games_per_pool=25),
    quick=Settings(trials=10, games=15, games_per_pool=5),
    reasons=REASONS,
)
