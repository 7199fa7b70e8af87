"""Section 9.5.2: how well, and how fast, competitive equilibrium predicts hotel prices."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from protocol.chance import stream
from protocol.errors import BadInput
from protocol.travel.events import Event
from protocol.travel.rules import STANDARD
from tacbot._agents.seating import field_of
from tacbot._agents.simulation import play_game
from tacbot._games.travel import GAME
from tacbot._studies.design import Findings, Study
from tacbot._studies.hotel_prices import errors
from tacbot._studies.hotel_prices.errors import Errors
from tacbot._studies.hotel_prices.logs import read_logs
from tacbot._studies.hotel_prices.methods import (
    METHODS,
    Accuracy,
    ClosedHotels,
    Flights,
    Options,
    judge,
)
from tacbot._studies.hotel_prices.price_record import PriceRecord, record_of
from tacbot._studies.stored_trials import Runner

FIELD = (
    *("roxybot", "walverine", "roxybot-2000", "roxybot-2000-star"),
    *("straightmv", "scalper", "earlybird", "lowballer"),
)
NOTES = (
    "Random is the mean of the scenarios, with closed hotels left in the market at their prices or "
    "more. Distributed hands their rooms to the clients (algorithm 5). Exact knows every seat's "
    "clients, so a seat's own journal has none. Walverine is tatonnement on expected demand with "
    "shrinking steps, which chapter 8's agents use.",
    "Fixed choices: the first seat predicts, at the start and just after each closing; a client "
    "may stay at home; expected clients and EVPP take every stay and whole hotel bonus; prices "
    "move by 1/24 of the excess demand, and tatonnement stops after 10,000 steps; lots settle who "
    "gets a closed room that over 16 want; a closed hotel adds nothing to the distance.",
    "The other agents' predictions in figure 9.1 were never published. Figure 9.4 is the exact "
    "methods' errors on each year's finals, and needs those games' logs.",
)


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    games: Annotated[int, Meta(ge=1, le=2000), "to play, or the most to take from --logs"] = 165
    samples: Annotated[int, Meta(ge=1, le=1000), "scenarios in a random prediction"] = 40
    flights: Annotated[Flights, "a flight costs its expected minimum, or its fare"] = "minimum"
    ticket_bonus: Annotated[bool, "a stay gains the mean surplus from tickets at 80"] = True
    closed: Annotated[ClosedHotels, "in EVPP a closed hotel is at its known price, or gone"] = (
        "known"
    )
    field: Annotated[tuple[str, ...], Meta(min_length=1), "the agents in our own games"] = FIELD


def play(seed: int, number: int, field: tuple[str, ...]) -> PriceRecord:
    events = list[Event]()
    game_seed = int(stream(seed, "hotel prices", number).integers(2**31))
    seats = field_of(GAME, field, STANDARD.agents)
    play_game(GAME, seats, game_seed, STANDARD, watch=events.extend)
    return record_of(events, STANDARD)


def _games(settings: Settings, runner: Runner) -> tuple[list[PriceRecord], list[str]]:
    if runner.logs is not None:
        games, notes = read_logs(runner.logs, settings.games)
        return games, [f"Games read from {runner.logs}: {len(games)}.", *notes]
    for recipe in field_of(GAME, settings.field, STANDARD.agents):
        if recipe.source != "bundled":  # a stored game would outlive a change to it
            raise BadInput(
                f"`field` takes bundled agents, and {recipe.name} is not one. "
                "Record its games with `tacbot play --out`, and give that folder as --logs."
            )
    games = runner.repeat("Games", play, settings.games, settings.field)
    kin = "Most bundled agents predict equilibrium prices themselves, which real rivals may not."
    return games, [f"These are our own games. {kin}"]


def _errors(
    games: Sequence[PriceRecord], interim: bool, settings: Settings, runner: Runner
) -> Errors:
    def is_tried(method: str, game: PriceRecord) -> bool:
        if METHODS[method].exact and len(game.clients) < game.rules.agents:
            return False
        return len(game.moments) > 1 if interim else not method.endswith("distributed")

    title = "Minutes 1-7" if interim else "Minute 0"
    how = Options(settings.samples, settings.flights, settings.ticket_bonus, settings.closed)
    tried = [
        (method, n) for method in METHODS for n, one in enumerate(games) if is_tried(method, one)
    ]
    trials = (partial(judge, runner.seed, games[n], method, interim, how) for method, n in tried)
    found: dict[str, dict[int, list[Accuracy]]] = {}
    for (method, number), accuracies in zip(tried, runner.run(title, trials), strict=True):
        found.setdefault(method, {})[number] = accuracies
    worlds = {game.world: number for number, game in enumerate(games)}
    return Errors(title, found, np.array([worlds[game.world] for game in games]))


def conduct(settings: Settings, runner: Runner) -> Findings:
    games, notes = _games(settings, runner)
    opening, interim = (_errors(games, later, settings, runner) for later in (False, True))
    rows = [
        *opening.rows(errors.FINALS_OF_2002, errors.OPENING_CLAIMS),
        *interim.rows({}, errors.INTERIM_CLAIMS),
        *opening.time_rows(errors.OPENING_TIMES),
        *interim.time_rows(errors.INTERIM_TIMES),
    ]
    figures = {"figure-9.1": errors.scatter(opening)}
    if timelines := [*errors.timelines(opening, interim)]:
        figures["figure-9.2"] = timelines
    claimed = "exact > expected > random, SimAA > tatonnement, SimAA expected = Walverine"
    rankings = [*opening.rankings(claimed), *interim.rankings("distributed > expected and random")]
    return Findings(rows, figures, [*rankings, *NOTES, *notes])


REASONS = {
    ": ms$": "The machine and the code differ.",
    "": "The games differ: the published errors need the logs of the 2002 finals.",
}
STUDY = Study(
    conduct, Settings(), quick=Settings(games=4, samples=10), reads_logs=True, reasons=REASONS
)
