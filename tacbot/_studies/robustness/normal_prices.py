"""Sections 10.5 and 10.6: normal prices, whose mean is predicted rightly or wrongly."""

from collections.abc import Callable, Iterator, Mapping
from statistics import NormalDist

import numpy as np
from msgspec import Struct

from optimizers.kernels.compiled import Floats
from protocol.chance import stream
from protocol.travel.goods import HOTELS
from tacbot._experiments.intervals import Estimate
from tacbot._studies.design import Findings, Panel, StudyRow, estimated
from tacbot._studies.robustness import published
from tacbot._studies.robustness.bidder import Bidder
from tacbot._studies.robustness.outcomes import BASELINE, Outcomes, relative
from tacbot._studies.robustness.settings import Bidding, Negative, Settings
from tacbot._studies.stored_trials import Runner

MEANS = np.repeat([250.0, 150.0], len(HOTELS) // 2)
PLOTTED = "Only plotted in the thesis, and the plot is lost."
ROUGH = "The thesis gives this in words, such as 'twice' or 'over four times'."

_cdf, _quantile = np.vectorize(NormalDist().cdf), np.vectorize(NormalDist().inv_cdf)

Grid = Mapping[tuple[int, int], Outcomes]  # by sigma and lambda


class Noise(Struct, frozen=True):
    deviation: int
    correlation: float = 0.0
    negative: Negative = "zero"
    rounded: bool = False

    def prices(self, means: Floats, draws: Floats) -> Floats:
        """[..., hotel] from standard normal draws[..., 1 + hotel], the first of them shared."""
        shared, own = draws[..., :1], draws[..., 1:]
        scores = np.sqrt(self.correlation) * shared + np.sqrt(1 - self.correlation) * own
        if self.negative == "redraw" and self.deviation:
            # The same quantile of the part above 0, so that the settings still share their draws.
            above = _cdf(means / self.deviation) * _cdf(-scores)
            scores = -_quantile(np.clip(above, 1e-300, 1 - 1e-16))
        prices = np.maximum(means + self.deviation * scores, 0)
        return np.asarray(prices.round() if self.rounded else prices)


def trial(
    seed: int, number: int, noise: Noise, shifts: list[int], how: Bidding
) -> list[list[list[float]]]:
    """[shift, heuristic, field of Outcome]. Every sigma and lambda scales the same draws."""
    rng = stream(seed, "normal prices", number)
    bidder = Bidder(rng)
    draws = rng.normal(size=(1 + how.scenarios, 1 + len(HOTELS)))
    bidder.bid(noise.prices(MEANS, draws[1:]), how)
    return [bidder.outcomes_at(noise.prices(MEANS + x, draws[0])).tolist() for x in shifts]


def findings(settings: Settings, runner: Runner) -> Findings:
    grid = _run(settings, runner)
    perfect = {sigma: grid[sigma, 0] for sigma in sorted(settings.deviations)}
    rows = [
        estimated(f"Sigma {sigma}, {heuristic}: score", None, outcomes.mean(heuristic), PLOTTED)
        for sigma, outcomes in perfect.items()
        for heuristic in outcomes.heuristics
    ]
    imperfect = [
        _panels(f"Sigma {sigma}", "Lambda", {x: grid[sigma, x] for x in sorted(settings.shifts)})
        for sigma in sorted({*settings.shifted})
    ]
    return Findings(
        [*rows, *_hedging(grid)],
        {
            "figure-10.1": _panels("Perfect prediction", "Sigma", perfect),
            "figure-10.2": [panel for pair in imperfect for panel in pair],
        },
        [
            grid[sigma, shift].ranking(f"Sigma {sigma}, lambda {shift}", words)
            for (sigma, shift), words in published.RANKINGS.items()
            if (sigma, shift) in grid
        ],
    )


def _run(settings: Settings, runner: Runner) -> Grid:
    how, grid = settings.bidding(), dict[tuple[int, int], Outcomes]()
    for sigma in sorted({*settings.deviations, *settings.shifted}):
        shifts = sorted({0, *settings.shifts}) if sigma in settings.shifted else [0]
        noise = Noise(sigma, settings.correlation, settings.negative, settings.rounded)
        title = f"Normal prices, sigma {sigma}"
        played = np.array(runner.repeat(title, trial, settings.trials, noise, shifts, how))
        grid |= {(sigma, x): Outcomes([*how.counts], played[:, n]) for n, x in enumerate(shifts)}
    return grid


def _panels(title: str, x_label: str, line: Mapping[int, Outcomes]) -> list[Panel]:
    def series(figure: Callable[[Outcomes, str], Estimate]) -> dict[str, dict[float, Estimate]]:
        heuristics = next(iter(line.values())).heuristics
        return {name: {x: figure(one, name) for x, one in line.items()} for name in heuristics}

    return [
        Panel(title, x_label, "Mean score", series(Outcomes.mean)),
        Panel(f"{title}, paired", x_label, f"Lead over {BASELINE}", series(Outcomes.lead)),
    ]


def _hedging(grid: Grid) -> Iterator[StudyRow]:
    """The figures by which the prose tells hedging from bidding high on a target set."""

    def against(
        sigma: int, shift: int, one: str, other: str, measure: str, theirs: float
    ) -> Iterator[StudyRow]:
        if outcomes := grid.get((sigma, shift)):
            ours = relative(outcomes, one, outcomes, other, *published.MEASURES[measure])
            setting = f"Sigma {sigma}, lambda {shift}" if shift else f"Sigma {sigma}"
            yield estimated(f"{setting}, {one} / {other}: {measure}", theirs, ours, ROUGH)

    for heuristic, figures in published.AT_SIGMA_100.items():
        for measure, theirs in zip(("rooms bid for", "rooms won"), figures, strict=True):
            if outcomes := grid.get((100, 0)):
                ours = outcomes.mean(heuristic, *published.MEASURES[measure])
                yield estimated(f"Sigma 100, {heuristic}: {measure}", theirs, ours)
        yield from against(100, 0, heuristic, BASELINE, "cost of a room", 1.5)
    yield from against(20, 0, BASELINE, "TargetMU*", "rooms bid for", 2)
    yield from against(80, 0, BASELINE, "TargetMU*", "rooms bid for", 4)
    yield from against(80, 0, BASELINE, "TargetMU*", "mean bid", 0.5)
    yield from against(80, 40, BASELINE, "TargetMU*", "rooms won", 1)
    if (high := grid.get((80, 0))) and (low := grid.get((20, 0))):
        ours = relative(high, BASELINE, low, BASELINE, *published.MEASURES["mean bid"])
        yield estimated(f"Sigma 80 / sigma 20, {BASELINE}: mean bid", 0.6, ours, ROUGH)
    for sigma, shift, share in ((20, 0, 1 / 2), (80, -40, 1 / 3)):
        if outcomes := grid.get((sigma, shift)):
            name = f"Sigma {sigma}, lambda {shift}, {BASELINE}: share of bids that win"
            yield estimated(name, share, outcomes.mean(BASELINE, "won", "bids"), ROUGH)
