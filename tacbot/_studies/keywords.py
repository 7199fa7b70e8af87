"""Chapter 4's synthetic experiments: figure 4.6."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, Struct

from optimizers.kernels.compiled import Floats
from optimizers.keywords.bidder import Spending
from optimizers.keywords.increments import Increment, increments, offline_bound
from optimizers.keywords.threshold import Threshold
from protocol.chance import stream
from tacbot._experiments.intervals import estimate
from tacbot._studies.design import Findings, Panel, Study, StudyRow, sampled
from tacbot._studies.paired import ranking
from tacbot._studies.stored_trials import Runner

MEANS = {"uniform": 5.5, "normal": 10.0, "exponential": 10.0}
TRAININGS = ("offline", "online")
BATCH = 10
# "Almost always within 10% of the optimum, from 20 periods on."
FLOOR, ENOUGH = 0.9, 20
OVERTURE = (
    ("Linear click rates: ratio", 0.99),
    ("Figure 4.7: lowest ratio", 0.94),
    ("Figure 4.7: budget 1.1, 160 periods", 0.97),
    ("Figure 4.7: budget 1.1, 320 periods", 0.95),
    ("Figure 4.9: lowest ratio from 40 periods", 0.93),
)


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    runs: Annotated[int, Meta(ge=1, le=10_000), "for each point"] = 100
    periods: Annotated[
        tuple[Annotated[int, Meta(ge=1, le=10_000)], ...],
        Meta(min_length=1, max_length=20),
        "lengths of a run; our choice",
    ] = (10, 20, 40, 80, 160, 320)
    budgets: Annotated[
        tuple[Annotated[float, Meta(ge=0.001, le=100)], ...],
        Meta(min_length=1, max_length=20),
        "lambda: a period's budget, in mean costs",
    ] = (0.05, 0.2, 0.5, 0.9, 1.1)
    options: Annotated[int, Meta(ge=1, le=100), "in each period"] = 5
    training: Annotated[int, Meta(ge=1, le=10_000), "periods of offline training"] = 80
    fresh_training: Annotated[bool, "drawn again for each run; our choice"] = True
    deviation: Annotated[
        float, Meta(ge=0, le=100), "of the normal, redrawn unless positive; our choice"
    ] = 3.0
    draws: Annotated[Literal["continuous", "whole"], "continuous or whole; our choice"] = (
        "continuous"
    )
    inverse: Annotated[
        Literal["reach", "below"],
        "the first step of f to reach the spending, or the one below; our choice",
    ] = "reach"


class AuctionSource(Struct, frozen=True):
    """Where a run's auctions come from."""

    distribution: str
    options: int
    deviation: float
    whole: bool

    def auctions(self, rng: np.random.Generator, count: int) -> list[list[Increment]]:
        drawn = np.zeros((count, self.options, 2))
        while missing := int((drawn <= 0).sum()):
            drawn[drawn <= 0] = self._draw(rng, missing)
        return [increments(options) for options in drawn.tolist()]

    def _draw(self, rng: np.random.Generator, count: int) -> Floats:
        mean = MEANS[self.distribution]
        if self.distribution == "uniform":
            drawn = rng.uniform(1 - self.whole / 2, 10 + self.whole / 2, count)
        elif self.distribution == "normal":
            drawn = rng.normal(mean, self.deviation, count)
        else:
            drawn = rng.exponential(mean, count)
        return drawn.round() if self.whole else drawn


def ratios(
    seed: int,
    source: AuctionSource,
    periods: int,
    runs: list[int],
    budgets: list[float],
    training: int,
    fresh_training: bool,
    cautious: bool,
) -> list[list[list[float]]]:
    """[run, training, budget]. Both trainings and all budgets meet the same auctions."""
    found, name = [], f"{source.distribution} {periods}"
    amounts = [share * periods * MEANS[source.distribution] for share in budgets]
    for run in runs:
        auctions = source.auctions(stream(seed, f"auctions {name}", run), periods)
        rng = stream(seed, f"sample {name}", run) if fresh_training else stream(seed, "sample")
        bounds = np.array([offline_bound(auctions, amount) for amount in amounts])
        values = np.zeros((len(TRAININGS), len(budgets)))
        thresholds = Threshold(source.auctions(rng, training)), Threshold()
        for online, threshold in enumerate(thresholds):
            spendings = [Spending(amount, periods, cautious) for amount in amounts]
            for steps in auctions:
                if online:
                    threshold.learn(steps)
                bought = [spending.buy(steps, threshold) for spending in spendings]
                values[online] += [sum(step.value for step in taken) for taken in bought]
        found.append((values / bounds).tolist())
    return found


def conduct(settings: Settings, runner: Runner) -> Findings:
    lengths, budgets = sorted(set(settings.periods)), sorted(set(settings.budgets))
    runs = list(range(settings.runs))
    batches = [runs[first : first + BATCH] for first in runs[::BATCH]]
    rules = budgets, settings.training, settings.fresh_training, settings.inverse == "below"
    whole = settings.draws == "whole"
    sources = [AuctionSource(name, settings.options, settings.deviation, whole) for name in MEANS]
    trials = (
        partial(ratios, runner.seed, source, length, batch, *rules)
        for source, length, batch in product(sources, lengths, batches)
    )
    # [distribution, length, run, training, budget]
    found = np.concatenate([np.array(batch) for batch in runner.run("Runs", trials)])
    found = found.reshape(len(MEANS), len(lengths), len(runs), len(TRAININGS), len(budgets))
    points = {
        (name, training, budget, length): found[d, n, :, t, b]
        for d, name in enumerate(MEANS)
        for t, training in enumerate(TRAININGS)
        for b, budget in enumerate(budgets)
        for n, length in enumerate(lengths)
    }
    panels = [
        Panel(
            f"{name.title()}, {training} training",
            "Periods",
            "Value over the offline bound",
            {
                f"budget {b:g}": {float(n): estimate(points[name, training, b, n]) for n in lengths}
                for b in budgets
            },
            "log",
        )
        for training, name in product(TRAININGS, MEANS)
    ]
    by_run = found.mean(axis=(0, 4))  # [length, run, training]
    leads = {lengths[n]: by_run[n, :, 0] - by_run[n, :, 1] for n in (0, -1)}
    missing = 'Needs the bids for "auto insurance" on Overture, which were never published.'
    rows = [
        *_floor_rows(points, lengths),
        *(sampled(f"Lead of offline training, {n} periods", None, x) for n, x in leads.items()),
        *(StudyRow(name, published, None, note=missing) for name, published in OVERTURE),
    ]
    means = dict(zip(TRAININGS, by_run[0].mean(axis=0).tolist(), strict=True))
    notes = [ranking(f"Training, at {lengths[0]} periods", "offline > online", means)]
    return Findings(rows, {"figure-4.6": panels}, notes)


def _floor_rows(
    points: Mapping[tuple[str, str, float, int], Floats], lengths: list[int]
) -> Iterator[StudyRow]:
    note = f'A floor, which the thesis says "almost always" holds from {ENOUGH} periods on.'
    long = [length for length in lengths if length >= ENOUGH]
    for (name, training, budget, length), values in points.items():
        if length in long[:1]:
            title = f"{name.title()}, {training} training, budget {budget:g}, {length} periods"
            yield replace(sampled(title, FLOOR, values, note), published_as="floor")
    for length in long:
        lowest = min((values for key, values in points.items() if key[3] == length), key=sum)
        row = sampled(f"Lowest of all at {length} periods", FLOOR, lowest, note)
        yield replace(row, published_as="floor")
    for training in TRAININGS if long else ():
        means = [np.mean(x) for key, x in points.items() if key[1] == training and key[3] in long]
        title = f"Share of points at {FLOOR} or more from {ENOUGH} periods, {training} training"
        share = float(np.mean(np.array(means) >= FLOOR))
        yield StudyRow(title, None, share, note='Published as "almost always".')


REASONS = {
    "": "A small budget buys few positions, while the bound may buy part of one. Online training "
    "also starts with nothing learned.",
}
STUDY = Study(conduct, Settings(), quick=Settings(runs=10), reasons=REASONS)
