"""What a paired comparison came to, in figures and in words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from protocol.results import Fault
from protocol.terminal import figure, table, table_as_text
from tacbot._experiments.intervals import FEWEST_RUNNING, Estimate, estimate, running_estimate
from tacbot._experiments.standings import interval
from tacbot._experiments.stopping import StoppingRule
from tacbot._experiments.store import Store
from tacbot._games.names import game_named
from tacbot._workers.fault_log import faults_in_words

Verdict = Literal["better", "worse", "undecided", "same"]
MOST_NEEDED = 100_000  # a guess at more games than this means nothing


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
    needed: int | None = None  # about how many games would decide it, if the difference is real
    margin: float | None = None  # only if it was played until decided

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
        if self.wins or self.losses:
            rows = [(k, figure(p.mean, "+"), interval(p, "+")) for k, p in self.parts.items()]
            total = Estimate(self.difference, self.low, self.high)
            rows.append(("in all", figure(total.mean, "+"), interval(total, "+")))
            columns = ("Where it came from", f">{game.unit.title()} a game", ">95% interval")
            yield table_as_text(table("", columns, rows))
            yield f"Plus is to the good of {a}: it earned more there, or paid less."
        if self.pairing_gain and self.pairing_gain >= 1.5:
            yield f"Unpaired games would need {self.pairing_gain:,.1f} times as many to be as sure."

    def _conclusion(self, unit: str) -> Iterator[str]:
        if not (self.wins or self.losses):
            yield "No difference: they scored exactly the same in every game."
            return
        yield {
            "better": f"{self.a} is better.",
            "worse": f"{self.b} is better.",
            "same": f"They are within {self.margin or 0:,.15g} {unit} a game of each other.",
            "undecided": "Too close to call from these games.",
        }[self.verdict]
        yield (
            f"{self.a} scored {figure(abs(self.difference))} {unit} a game "
            f"{'more' if self.difference >= 0 else 'less'} than {self.b} "
            f"({figure(self.mean_a)} against {figure(self.mean_b)}). "
            f"It was ahead in {self.wins} and behind in {self.losses}."
        )
        if self.low is None or self.high is None:
            yield (
                "One game cannot tell skill from luck. Play more with --games."
                if self.margin is None
                else f"--until-decided needs at least {FEWEST_RUNNING} games."
            )
            return
        yield (
            f"Allowing for luck, the true difference is from {figure(self.low, '+')} to "
            f"{figure(self.high, '+')}. A range made this way is right 95 times in 100"
            f"{'' if self.margin is None else ', whenever one stops'}."
        )
        if self.verdict == "undecided":
            yield f"That range holds 0, so the gap may be luck alone. {self._way_on()}"

    def _way_on(self) -> str:
        if self.margin is not None:
            return "A larger --games lets it play on, and a wider --margin stops it sooner."
        if self.needed is None:
            return f"A gap so small would take over {MOST_NEEDED:,} games to show."
        return f"If it is real, about {self.needed:,} games should show it."


def comparison_of(
    store: Store, game: str, names: Sequence[str], seed: int, rule: StoppingRule | None = None
) -> Comparison | None:
    """With a rule, games that ended after it was met do not count: they depend on the workers."""
    scores = store.scores()
    rows = scores.rows[scores.rows["seat"] == scores.rows["game"] // 2 % (len(names) - 1)]
    rows = rows[rows["game"] < 2 * rule.pairs] if rule else rows
    counted = set(rows["game"].tolist())
    whole = np.flatnonzero(np.diff(rows["seed"]) == 0)  # after Ctrl-C, some pairs are half played
    if not len(whole):
        return None
    a, b = rows[whole], rows[whole + 1]
    gaps = a["score"] - b["score"]
    total, *parts = map(
        running_estimate if rule else estimate, (gaps, *(a["parts"] - b["parts"]).T)
    )
    verdict = _verdict(total, met=bool(rule and rule.met)) if gaps.any() else "same"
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
        verdict=verdict,
        mean_a=float(a["score"].mean()),
        mean_b=float(b["score"].mean()),
        wins=int((gaps > 0).sum()),
        losses=int((gaps < 0).sum()),
        parts=dict(zip(scores.parts, parts, strict=True)),
        pairing_gain=float(unpaired / gaps.var()) if gaps.var() > 1e-9 else None,
        worst_seed=int(a["seed"][gaps.argmin()]),
        worst_seat=int(a["seat"][gaps.argmin()]),
        marked=sum(map(store.is_marked, counted)),
        faults=store.faults(counted),
        needed=_needed(total, len(gaps)) if verdict == "undecided" and not rule else None,
        margin=rule.margin if rule else None,
    )


def _verdict(difference: Estimate, met: bool) -> Verdict:
    if difference.low is None or difference.high is None:
        return "undecided"
    if difference.low <= 0 <= difference.high:
        return "same" if met else "undecided"
    return "better" if difference.low > 0 else "worse"


def _needed(difference: Estimate, games: int) -> int | None:
    if difference.high is None:
        return None
    ratio = (difference.high - difference.mean) / max(abs(difference.mean), 1e-9)
    # Twice the games that would just reach 0 give four chances in five of showing it.
    needed = math.ceil(2 * games * ratio**2 / 10) * 10
    return needed if needed <= MOST_NEEDED else None
