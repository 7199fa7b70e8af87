"""The methods' errors and run times over many games, beside the thesis's."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean

import numpy as np

from optimizers.kernels.compiled import Ints
from tacbot._experiments.intervals import Estimate, estimate
from tacbot._studies.design import Panel, StudyRow, estimated
from tacbot._studies.hotel_prices.methods import Accuracy
from tacbot._studies.paired import paired_ranking

MEASURES = {"distance": "distance", "evpp": "EVPP"}
PROCESSES = ("Tatonnement", "SimAA")
# All that is left of figure 9.1.
FINALS_OF_2002 = {
    ("SimAA expected", "distance"): 198,
    ("SimAA expected", "evpp"): 37,
    ("Walverine", "distance"): 197,
    ("Walverine", "evpp"): 39,
}
# Table 9.2, in milliseconds, by the columns of TIMED.
TIMED = [f"{way} {kind}" for kind in ("expected", "random", "distributed") for way in PROCESSES]
OPENING_TIMES = {2002: (2213, 507, 1345, 157), 2006: (2252, 508, 1105, 130, 1111, 128)}
INTERIM_TIMES = {2006: (2248, 347, 1138, 97, 2249, 212)}
# The prose's claims, each that the first method's errors are the smaller.
OPENING_CLAIMS = (
    ("SimAA expected", "Tatonnement expected"),
    ("SimAA random", "Tatonnement random"),
    *((f"{way} expected", f"{way} random") for way in PROCESSES),
    *((f"{way} exact", f"{way} expected") for way in PROCESSES),
)
INTERIM_CLAIMS = tuple(
    (f"{way} distributed", f"{way} {kind}") for way in PROCESSES for kind in ("random", "expected")
)

OTHER_GAMES = "Published for the 2002 finals, and comparable only on those games' logs."
NEGATIVE = "The thesis only plots this, and says that it is negative."
OTHER_MACHINE = (
    "Processor time for one scenario, against wall time on the thesis's Athlon 64. The code "
    "differs too, so neither the times nor their ratios are comparable."
)


@dataclass(frozen=True)
class Errors:
    """Those at the start, or those after the closings."""

    title: str
    accuracies: Mapping[str, Mapping[int, Sequence[Accuracy]]]  # by method and game
    worlds: Ints  # [game]; games of one seed are one draw

    def mean(self, measure: str, method: str) -> Estimate:
        return self._estimate(self._by_game(measure, method))

    def difference(self, measure: str, method: str, other: str) -> Estimate:
        """Over the games in which both were tried."""
        one, less = self._by_game(measure, method), self._by_game(measure, other)
        return self._estimate({game: one[game] - less[game] for game in one if game in less})

    def by_minute(self, measure: str, method: str) -> dict[float, Estimate]:
        minutes: dict[int, dict[int, float]] = {}
        for game, accuracies in self.accuracies.get(method, {}).items():
            for one in accuracies:
                minutes.setdefault(one.closed, {})[game] = getattr(one, measure)
        return {minute: self._estimate(minutes[minute]) for minute in sorted(minutes)}

    def rows(
        self, published: Mapping[tuple[str, str], float], claims: Sequence[tuple[str, str]]
    ) -> Iterator[StudyRow]:
        for measure, words in MEASURES.items():
            for method in self.accuracies:
                theirs, ours = published.get((method, measure)), self.mean(measure, method)
                note = OTHER_GAMES if theirs else self._coverage(method)
                yield estimated(f"{self.title}, {method}: {words}", theirs, ours, note)
            for one, other in claims:
                name = f"{self.title}, {one} less {other.removeprefix(one.split()[0]).strip()}"
                ours = self.difference(measure, one, other)
                yield estimated(f"{name}: {words}", None, ours, NEGATIVE)

    def time_rows(self, published: Mapping[int, Sequence[int]]) -> Iterator[StudyRow]:
        for year, times in published.items():
            for method, theirs in zip(TIMED, times, strict=False):
                # Until a hotel closes there is nothing to distribute.
                tried = (
                    method if method in self.accuracies else method.replace("distributed", "random")
                )
                name = f"Table 9.2, {year}, {self.title.lower()}, {method}: ms"
                yield estimated(name, theirs, self.mean("ms", tried), OTHER_MACHINE)

    def rankings(self, published: str) -> Iterator[str]:
        """Of the methods that were tried in as many games as any."""
        most = max(map(len, self.accuracies.values()), default=0)
        alike = [method for method, games in self.accuracies.items() if len(games) == most]
        for measure, words in MEASURES.items():
            if means := {m: self.mean(measure, m).mean for m in alike}:
                difference = partial(self.difference, measure)
                yield paired_ranking(f"{self.title}, {words}", published, means, difference, "low")

    def _coverage(self, method: str) -> str:
        games, out_of = len(self.accuracies[method]), len(self.worlds)
        if games == out_of:
            return ""
        return f"From {games} of the {out_of} games, so compare it only with others so marked."

    def _by_game(self, measure: str, method: str) -> dict[int, float]:
        games = self.accuracies.get(method, {}).items()
        return {game: fmean(getattr(one, measure) for one in each) for game, each in games}

    def _estimate(self, by_game: Mapping[int, float]) -> Estimate:
        if not by_game:
            return Estimate(np.nan)
        return estimate(np.array([*by_game.values()]), self.worlds[[*by_game]])


def scatter(opening: Errors) -> list[Panel]:
    """Figure 9.1, and then each of its axes alone, since its points can hide each other."""
    points = {
        method: {opening.mean("distance", method).mean: opening.mean("evpp", method)}
        for method in opening.accuracies
    }
    axes = (
        Panel(opening.title, "", words, {"mean": {m: opening.mean(measure, m) for m in points}})
        for measure, words in MEASURES.items()
    )
    return [Panel(opening.title, "distance", "EVPP", points), *axes]


def timelines(opening: Errors, interim: Errors) -> Iterator[Panel]:
    """Figure 9.2. A line's first point is from the same games as its others."""
    for way in reversed(PROCESSES):
        for measure, words in MEASURES.items():
            lines = {}
            for method in (method for method in interim.accuracies if method.startswith(way)):
                starts = opening.accuracies[method.replace("distributed", "random")]
                whole = {g: [*starts[g], *later] for g, later in interim.accuracies[method].items()}
                record = Errors(way, {method: whole}, interim.worlds)
                lines[method.removeprefix(way).strip()] = record.by_minute(measure, method)
            if lines:
                yield Panel(way, "Minute (hotels closed)", words, lines)
