"""What a search of options came to, in figures and in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from protocol.results import Fault
from protocol.terminal import figure, table, table_as_text
from tacbot._experiments.intervals import Estimate
from tacbot._experiments.standings import interval
from tacbot._games.names import game_named
from tacbot._workers.fault_log import faults_in_words

FAULTS_SHOWN = 5  # each candidate has a name of its own, so one bug makes many


@dataclass(frozen=True)
class TunedOption:
    name: str
    given: str
    best: str
    effect: float  # of its best value over its worst, as the search's own games show it
    mattered: bool  # that is more than luck would give


@dataclass(frozen=True)
class Tuning:
    game: str
    agent: str  # as given
    fields: list[list[str]]  # the other seats of each, in order
    seed: int  # the first
    games: int  # in all
    candidates: int
    best: str
    gain: float  # of `best` over `agent`, on seeds that the search never saw
    low: float | None
    high: float | None
    improved: bool  # the whole interval is above 0
    pairs: int  # that measured the gain
    field_gains: list[Estimate]
    options: list[TunedOption]  # by their effect, the largest first
    marked: int  # games in which an agent was not made, crashed or stalled
    faults: tuple[Fault, ...]
    files: tuple[Path, ...] = ()
    report: Path | None = None

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        game = game_named(self.game)
        yield (
            f"{game.title}: {self.candidates} settings of {self.agent} were tried, "
            f"in {self.games} games from seed {self.seed}."
        )
        yield from faults_in_words(self.faults[:FAULTS_SHOWN])
        if len(self.faults) > FAULTS_SHOWN:
            yield f"--json lists {len(self.faults) - FAULTS_SHOWN} more faults."
        yield ""
        yield from conclusion(self, game.unit)
        rows = (
            (
                one.name,
                one.given,
                one.best,
                figure(one.effect),
                "yes" if one.mattered else "unclear",
            )
            for one in self.options
        )
        yield table_as_text(table("", ("Option", ">Given", ">Best", ">Effect", "Mattered"), rows))
        yield "Effect is an option's best value over its worst, as the search's own games show it."
        if len(self.fields) > 1:
            gains = zip(map(field_in_words, self.fields), self.field_gains, strict=True)
            lines = ((name, figure(gain.mean, "+"), interval(gain, "+")) for name, gain in gains)
            yield table_as_text(table("", ("Field", ">Gain", ">95% interval"), lines))


def conclusion(result: Tuning, unit: str) -> list[str]:
    gain = interval(Estimate(result.gain, result.low, result.high), "+")
    measured = (
        f"On {result.pairs} seeds that the search never saw, it scored {figure(abs(result.gain))} "
        f"{unit} a game {'more' if result.gain >= 0 else 'less'} (95% interval {gain})."
    )
    if result.improved:
        return [f"{result.best} is better than {result.agent}.", measured]
    return [
        f"The search found nothing that is surely better. Keep {result.agent}.",
        f"Its best guess was {result.best}.",
        measured,
        "More --games, or fewer options, could show a smaller gain.",
    ]


def field_in_words(names: Sequence[str]) -> str:
    counts = {name: names.count(name) for name in names}
    return " + ".join(name + f"*{n}" * (n > 1) for name, n in counts.items()) or "none"
