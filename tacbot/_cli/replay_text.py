"""A replayed game, in words and tables."""

import textwrap

from local_server.replay.causes import Amounts, Explanation
from local_server.replay.replay import AnyReplay
from protocol.results import GameResult, SecondOpinion, Verification
from protocol.terminal import table
from tacbot._cli.output import Output, standings
from tacbot._games.names import game_named

NOTICES_SHOWN, ADVICE_SHOWN = 10, 3


class ReplayText:
    def __init__(self, output: Output, played: AnyReplay, seat: int) -> None:
        self._say, self._show, self._played = output.say, output.show, played
        self.game, self.seat = game_named(played.recording.header.game), seat

    def introduce(self) -> None:
        header, title = self._played.recording.header, self.game.title
        facts = [title if header.id is None else f"{title} game {header.id}"]
        if header.viewpoint != "server":
            facts.append(f"as {header.seats[0]} saw it")
        elif header.seed is not None:
            facts.append(f"seed {header.seed}")
        self._say(", ".join(facts), *(f"Problem: {problem}" for problem in self._played.problems))

    def tell(self, result: GameResult, strategy: str | None) -> None:
        self.introduce()
        self._show(*self._played.summary(self.seat))
        rows = [(self.game.in_words(at), text) for at, text in self._played.notices(self.seat)]
        if shown := rows[:NOTICES_SHOWN]:
            title = f"Notices to seat {self.seat} ({len(shown)} of {len(rows)})"
            self._show(table(title, (">When", "Notice"), shown))
        if account := self._played.explanation(self.seat):
            self._hindsight(account)
        if result.results:
            self._show(standings(result.results))
        if strategy:
            self._opinions(result.decisions, strategy)
        if written := [*result.csv, *filter(None, [result.html])]:
            self._say("", f"Wrote {', '.join(map(str, written))}.")
        if result.verification:
            self._verdict(result.verification)

    def _hindsight(self, account: Explanation) -> None:
        played, names = self._played, self._played.names
        title = f"Hindsight for seat {self.seat}, {names[self.seat]}"
        first = "It could have scored", account.best
        self._steps(title, "At the realised prices", first, account.losses, account.score)
        self._say(*textwrap.wrap(played.basis, 78))
        if rival := account.rival:
            title = f"Against seat {rival.seat}, {names[rival.seat]}"
            first = "The best other seat scored", rival.score
            self._steps(title, "What made the difference", first, rival.gaps, account.score)
        for cause, advice in account.advice[:ADVICE_SHOWN]:
            self._say("", *textwrap.wrap(f"{cause}: {advice}", 78))

    def _steps(
        self, title: str, heading: str, first: tuple[str, float], losses: Amounts, score: float
    ) -> None:
        digits = f"z,.{self._played.decimals}f"
        lines = [
            (first[0], f"{first[1]:{digits}}"),
            *((f"  {why}", f"{-lost:{'+' * bool(lost)}{digits}}") for why, lost in losses),
            ("It scored", f"{score:{digits}}"),
        ]
        self._show(table(title, (heading, f">{self.game.unit.title()}"), lines))

    def _opinions(self, opinions: tuple[SecondOpinion, ...], strategy: str) -> None:
        rows, describe = [], self._played.describe
        for one in opinions:
            at, sides = self.game.in_words(one.time), (one.actual, one.would)
            for subject in one.actual | one.would:
                sent = (describe(side[subject]) if subject in side else "" for side in sides)
                rows.append((at, subject, *sent))
            rows += [(at, "", "", notice) for notice in one.notices]
        name = self._played.names[self.seat]
        title = f"What {name} did at {len(opinions)} moments, and what {strategy} would have done"
        self._show(table(title, (">When", "About", "It sent", "Would have sent"), rows))

    def _verdict(self, outcome: Verification) -> None:
        if outcome.agreement:
            rows = ((kind, a, n, f"{a / n:.2%}") for kind, (a, n) in outcome.agreement.items())
            self._show(table("Agreement", ("With", ">Alike", ">Checked", ">Share"), rows))
        self._say("", f"Verified: {outcome.message}" if outcome.passed else "")
