"""What a paired comparison came to, in figures and in words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from protocol.results import Fault
from protocol.terminal import figure, table, table_as_text
from tacbot._experiments.intervals import Estimate, estimate
from tacbot._experiments.standings import interval
from tacbot._experiments.store import Store
from tacbot._games.names import game_named
from tacbot._workers.fault_log import faults_in_words

Verdict = Literal["better", "worse", "undecided", "same"]


@dataclass(frozen=True)
class Comparison:
    """Every difference is A's score less B's, in the same seat, world and field."""

    game: str
    a: str
    b: str
    field: list[str]  # the other seats, in order
    seed: int  # the first
    games: int  # that each has finished
    difference: float
    low: float | None
    high: float | None
    verdict: Verdict  # on A
    mean_a: float
    mean_b: float
    wins: int  # games in which A scored more
    losses: int
    parts: dict[str, Estimate]  # of the difference
    pairing_gain: float | None  # how many times as many unpaired games would be as sharp
    worst_seed: int  # where A fell furthest behind
    worst_seat: int
    marked: int  # games in which an agent was not made, crashed or stalled
    faults: tuple[Fault, ...]

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        game, (a, b) = game_named(self.game), (self.a, self.b)
        each = "1 game" if self.games == 1 else f"{self.games} games"
        yield f"{game.title}: {a} and {b} each played the same {each}, from seed {self.seed}."
        yield f"The other seats: {', '.join(self.field) or 'none'}."
        yield from faults_in_words(self.faults)
        yield ""
        yield from self._conclusion(game.unit)
        if self.verdict != "same":
            rows = [(k, figure(p.mean, "+"), interval(p, "+")) for k, p in self.parts.items()]
            total = Estimate(self.difference, self.low, self.high)
            rows.append(("in all", figure(total.mean, "+"), interval(total, "+")))
            columns = ("Where it came from", f">{game.unit.title()} a game", ">95% interval")
            yield table_as_text(table("", columns, rows))
            yield f"Plus is to the good of {a}: it earned more there, or paid less."
        if self.pairing_gain and self.pairing_gain >= 1.5:
            yield f"Unpaired games would need {self.pairing_gain:,.1f} times as many to be as sure."

    def _conclusion(self, unit: str) -> Iterator[str]:
        if self.verdict == "same":
            yield "No difference: they scored exactly the same in every game."
            return
        headline = {"better": f"{self.a} is better.", "worse": f"{self.b} is better."}
        yield headline.get(self.verdict, "Too close to call from these games.")
        yield (
            f"{self.a} scored {figure(abs(self.difference))} {unit} a game "
            f"{'more' if self.difference >= 0 else 'less'} than {self.b} "
            f"({figure(self.mean_a)} against {figure(self.mean_b)}). "
            f"It was ahead in {self.wins} and behind in {self.losses}."
        )
        if self.low is None or self.high is None:
            yield "One game cannot tell skill from luck. Play more with --games."
            return
        yield (
            f"Allowing for luck, the true difference is from {figure(self.low, '+')} to "
            f"{figure(self.high, '+')}. A range made this way is right 95 times in 100."
        )
        if self.verdict == "undecided":
            ratio = (self.high - self.difference) / max(abs(self.difference), 1e-9)
            # Twice the games that would just reach 0 give four chances in five of showing it.
            needed = math.ceil(2 * self.games * ratio**2 / 10) * 10
            yield "That range holds 0, so the gap may be luck alone." + (
                f" If it is real, about {needed:,} games should show it." if needed < 1e5 else ""
            )


def comparison_of(store: Store, game: str, names: Sequence[str], seed: int) -> Comparison | None:
    scores = store.scores()
    rows = scores.rows[scores.rows["seat"] == scores.rows["game"] // 2 % (len(names) - 1)]
    whole = np.flatnonzero(np.diff(rows["seed"]) == 0)  # after Ctrl-C, some pairs are half played
    if not len(whole):
        return None
    a, b = rows[whole], rows[whole + 1]
    gaps = a["score"] - b["score"]
    total, parts = estimate(gaps), map(estimate, (a["parts"] - b["parts"]).T)
    unpaired = a["score"].var() + b["score"].var()
    return Comparison(
        game=game,
        a=names[0],
        b=names[1],
        field=list(names[2:]),
        seed=seed,
        games=len(gaps),
        difference=total.mean,
        low=total.low,
        high=total.high,
        verdict=_verdict(total) if gaps.any() else "same",
        mean_a=float(a["score"].mean()),
        mean_b=float(b["score"].mean()),
        wins=int((gaps > 0).sum()),
        losses=int((gaps < 0).sum()),
        parts=dict(zip(scores.parts, parts, strict=True)),
        pairing_gain=float(unpaired / gaps.var()) if gaps.var() > 1e-9 else None,
        worst_seed=int(a["seed"][gaps.argmin()]),
        worst_seat=int(a["seat"][gaps.argmin()]),
        marked=store.count(marked=True),
        faults=store.faults(),
    )


def _verdict(difference: Estimate) -> Verdict:
    if difference.low is None or difference.high is None:
        return "undecided"
    return "better" if difference.low > 0 else "worse" if difference.high < 0 else "undecided"
