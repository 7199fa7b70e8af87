"""The page that an entry gets back. It has no script, and names no other entry's score."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from statistics import fmean

from local_server.viewer.page import OPENING
from protocol.results import Fault, FlaggedTrades
from protocol.terminal import figure
from tacbot._experiments.standings import Standing, interval
from tacbot._games.game import Game
from tacbot._workers.fault_log import faults_in_words

_HEAD = """<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 46rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2rem; font-size: 1.2rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .8rem; border-bottom: 1px solid #8886; text-align: right }
th:first-child, td:first-child { padding-left: 0; text-align: left }
pre { padding: .8rem; background: #8882; border-radius: 6px; white-space: pre-wrap }
h1, p, pre { overflow-wrap: anywhere }
</style>
"""


@dataclass(frozen=True)
class WorstGame:
    number: int
    seat: int
    score: float
    command: str


@dataclass(frozen=True)
class Feedback:
    agent: str
    game: Game
    everyone: Sequence[Standing]  # the entries that played, best first
    standing: Standing | None
    rank: int | None
    why: str  # it has no standing
    faults: Sequence[Fault]
    flagged: Sequence[FlaggedTrades]
    worst: WorstGame | None

    def write(self, path: Path) -> None:
        path.write_text(OPENING + _HEAD + "\n".join(self._body()) + "\n", encoding="utf-8")

    def _body(self) -> Iterator[str]:
        yield from (_tag(tag, f"{self.agent}: {self.game.title}") for tag in ("title", "h1"))
        if self.standing:
            yield from self._summary(self.standing)
            yield from self._parts(self.standing)
        else:
            yield _tag("p", "This entry did not play.") + _tag("pre", self.why)
            yield _tag("p", "To find such problems before handing in, run: tacbot check FILE")
        if self.standing or self.faults:
            yield from self._faults()
        if self.flagged:
            yield _tag("h2", "Flagged trades")
            yield from (_tag("p", str(one)) for one in self.flagged)
        if worst := self.worst:
            yield _tag("h2", "Its worst game")
            yield _tag(
                "p",
                f"It scored {figure(worst.score)} in seat {worst.seat} of game {worst.number}. "
                "This repeats that game, in the folder where the tournament was run:",
            )
            yield _tag("pre", worst.command)

    def _summary(self, own: Standing) -> Iterator[str]:
        yield _table(
            ("", self.game.unit.capitalize(), "95% interval"),
            [
                ("Mean score", figure(own.mean), interval(own)),
                ("Edge", figure(own.edge.mean, "+"), interval(own.edge, "+")),
            ],
        )
        yield _tag(
            "p",
            f"It ranks {self.rank} of {len(self.everyone)}, over {own.seats} seats. "
            "Edge is its lead over the mean score of the games that it played in.",
        )

    def _parts(self, own: Standing) -> Iterator[str]:
        best = self.everyone[: -(-len(self.everyone) // 4)]
        usual, top = (
            {part: fmean(one.parts[part] for one in group) for part in own.parts}
            for group in (self.everyone, best)
        )
        gaps = {part: own.parts[part] - top[part] for part in own.parts}
        yield _tag("h2", "Where it lost points")
        if gaps[weakest := min(gaps, key=gaps.__getitem__)] < -0.5:
            yield _tag(
                "p",
                f"It lost most on {weakest}: {figure(-gaps[weakest])} {self.game.unit} a game, "
                "against the best quarter of the entries.",
            )
        yield _table(
            ("Part of the score", "This entry", "All entries", "Best quarter", "Difference"),
            (
                (part, *map(figure, (own.parts[part], usual[part], top[part])), figure(gap, "+"))
                for part, gap in sorted(gaps.items(), key=lambda pair: pair[1])
            ),
        )
        meanings = self.game.part_meanings.items()
        yield "<ul>" + "".join(_tag("li", f"{part}: {words}") for part, words in meanings) + "</ul>"

    def _faults(self) -> Iterator[str]:
        yield _tag("h2", "Faults")
        for fault, words in zip(self.faults, faults_in_words(self.faults), strict=True):
            yield _tag("p", words) + _tag("pre", fault.text)
        if not self.faults:
            yield _tag("p", "It had none.")


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text, quote=False)}</{name}>"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [[_tag("th", x) for x in headings], *([_tag("td", x) for x in row] for row in rows)]
    return "<table>" + "".join(f"<tr>{''.join(cells)}</tr>" for cells in lines) + "</table>"
