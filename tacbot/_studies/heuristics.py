"""Tables 8.1 and 8.2: chapter 8's agents in whole games without entertainment."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, Struct

from local_server.match import Match
from local_server.travel.engine.score_parts import account_parts
from optimizers.kernels.compiled import Floats, Ints
from protocol.chance import stream
from protocol.travel.rules import STANDARD, Rules
from tacbot._agents.seating import recipes_for
from tacbot._experiments.intervals import Estimate, estimate
from tacbot._games.travel import GAME
from tacbot._studies.design import Findings, Panel, Study, StudyRow, estimated
from tacbot._studies.paired import paired_ranking
from tacbot._studies.stored_trials import Runner

AGENTS = {
    "RoxyBot-2000": "roxybot-2000",
    "RoxyBot-2000*": "roxybot-2000-star",
    "StraightMV": "straightmv",
    "FirstBot": "firstbot",
}
MEASURES = ("score", "utility", "cost")
# The thesis has no such figures. They show where a difference comes from.
PARTS = ("flight_cost", "hotel_cost", "days_moved")
# Each agent's MEASURES, best score first.
PUBLISHED = {
    "Table 8.1": {
        "RoxyBot-2000": (2738.275, 8271.348, 5533.074),
        "RoxyBot-2000*": (2731.678, 8270.230, 5538.552),
        "StraightMV": (2667.645, 8310.908, 5643.263),
        "FirstBot": (1998.806, 7476.808, 5478.002),
    },
    "Table 8.2": {
        "RoxyBot-2000": (2298.145, 8137.993, 5839.848),
        "RoxyBot-2000*": (2059.508, 8241.177, 6181.669),
    },
}
NOTES = (
    "The thesis finds each difference in score significant but that of the two RoxyBots in table "
    "8.1. It does not say how its agents bought flights or when they bid, and the levels depend on "
    "that: compare the rankings, and the signs of the differences.",
    "Fixed choices, the same for all four agents: hotels are predicted by tatonnement on expected "
    "demand, never under the asks; held goods cost 0 and closed hotels cannot be had; rooms are "
    "bid for ten seconds before each clearing; a bid under ask + 1 is raised to it only for the "
    "rooms that the rules make the agent keep.",
    "An agent's copies in a game are averaged, and games that share a world count as one draw. The "
    "thesis counts each seat, as 448 and 820 observations.",
)

Games = Annotated[int, Meta(ge=1, le=20_000)]
Flights = Literal["lowest", "early"]
Tickets = Literal["none", "kept", "traded"]


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    games_of_four: Annotated[Games, "games for table 8.1"] = 224
    games_of_two: Annotated[Games, "games for table 8.2"] = 205
    rotate: Annotated[bool, "replay each world until every agent has had every seat's clients"] = (
        True
    )
    flights: Annotated[Flights, "buy at the lowest expected fare, or early: as soon as planned"] = (
        "lowest"
    )
    repredict: Annotated[bool, "predict hotels after each clearing, and not only at the start"] = (
        True
    )
    top_up: Annotated[
        bool, "FirstBot raises a prediction under ask + 1 to it, and so still bids"
    ] = True
    tickets: Annotated[Tickets, "none (worthless), kept (dealt and used) or traded"] = "none"


def play(seed: int, world: int, seats: list[str], tickets: Tickets) -> list[dict[str, float]]:
    """Each seat's figures."""
    game_seed = int(stream(seed, "heuristics", world).integers(2**31))
    engine = GAME.new_engine(
        game_seed, Rules(event_value=(0, 0)) if tickets == "none" else STANDARD
    )
    strategies = [one.make(game_seed, seat) for seat, one in enumerate(recipes_for(GAME, seats))]
    Match(engine, game_seed).finish(strategies)
    figures = []
    for scored in engine.scores:
        parts = account_parts(engine.account(scored.seat), scored)
        totals = {measure: getattr(scored, measure) for measure in MEASURES}
        figures.append(totals | {part.replace("_", " "): parts[part] for part in PARTS})
    return figures


@dataclass(frozen=True)
class Table:
    title: str
    games: Mapping[str, Mapping[str, Floats]]  # by agent and measure: its copies' mean in each
    worlds: Ints  # [game]

    def mean(self, measure: str, agent: str) -> Estimate:
        return estimate(self.games[agent][measure], self.worlds)

    def lead(self, measure: str, agent: str, other: str) -> Estimate:
        return estimate(self.games[agent][measure] - self.games[other][measure], self.worlds)

    def rows(self) -> Iterator[StudyRow]:
        published = PUBLISHED[self.title]
        for agent in self.games:
            theirs = dict(zip(MEASURES, published[agent], strict=True))
            for measure in self.games[agent]:
                name = f"{self.title}, {agent}: {measure}"
                yield estimated(name, theirs.get(measure), self.mean(measure, agent))
        for agent, other in combinations(self.games, 2):
            for measure, one, less in zip(
                MEASURES, published[agent], published[other], strict=True
            ):
                name = f"{self.title}, {agent} less {other}: {measure}"
                yield estimated(name, round(one - less, 3), self.lead(measure, agent, other))

    def ranking(self) -> str:
        means = {agent: self.mean("score", agent).mean for agent in self.games}
        published = " > ".join(PUBLISHED[self.title])
        return paired_ranking(self.title, published, means, partial(self.lead, "score"))

    def panels(self) -> Iterator[Panel]:
        for column, measure in enumerate(MEASURES):
            theirs = {agent: Estimate(row[column]) for agent, row in PUBLISHED[self.title].items()}
            ours = {agent: self.mean(measure, agent) for agent in self.games}
            series = {"measured": ours, "published": theirs}
            yield Panel(f"{self.title}: {measure}", "", f"Mean {measure}", series)


def _spec(agent: str, settings: Settings) -> str:
    traded = settings.tickets == "traded"
    options = f"flights={settings.flights},repredict={settings.repredict},tickets={traded}"
    options += f",top_up={settings.top_up}" if agent == "FirstBot" else ""
    return f"{AGENTS[agent]}:{options}".lower()


def _play_table(title: str, games: int, settings: Settings, runner: Runner) -> Table:
    agents = list(PUBLISHED[title])
    specs = [_spec(agent, settings) for agent in agents]
    worlds, turns = np.divmod(np.arange(games), len(agents) if settings.rotate else 1)
    seating = (np.arange(STANDARD.agents) + turns[:, None]) % len(agents)
    trials = (
        partial(play, runner.seed, world, [specs[agent] for agent in seats], settings.tickets)
        for world, seats in zip(worlds.tolist(), seating, strict=True)
    )
    played = runner.run(title, trials)
    columns = {m: np.array([[seat[m] for seat in game] for game in played]) for m in played[0][0]}
    by_agent = {
        agent: {m: values.mean(axis=1, where=seating == number) for m, values in columns.items()}
        for number, agent in enumerate(agents)
    }
    return Table(title, by_agent, worlds)


def conduct(settings: Settings, runner: Runner) -> Findings:
    sizes = zip(PUBLISHED, (settings.games_of_four, settings.games_of_two), strict=True)
    tables = [_play_table(title, games, settings, runner) for title, games in sizes]
    return Findings(
        [row for table in tables for row in table.rows()],
        {"tables": [panel for table in tables for panel in table.panels()]},
        [*(table.ranking() for table in tables), *NOTES],
    )


REASONS = {
    "FirstBot": "The thesis does not say what FirstBot bid when its prediction was under the ask, "
    "or how it bought flights. `top_up=false` and `flights=early` both lower its score.",
    "less": "No reason is known for the size of this difference.",
    "": "The thesis does not say how its agents bought flights. With `flights=early` they score "
    "less than was published.",
}
STUDY = Study(
    conduct, Settings(), quick=Settings(games_of_four=20, games_of_two=12), reasons=REASONS
)
