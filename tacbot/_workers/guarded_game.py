"""Plays one fixture in this process, with every seat behind a guard."""

import random
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from protocol.errors import BadInput
from protocol.strategy import NO_DECISION
from tacbot._agents.simulation import run_game
from tacbot._games.game import Game
from tacbot._games.names import game_named
from tacbot._workers.guard import Guard
from tacbot._workers.jobs import Fixture, Journalling, Listener, Notice, Outcome, SeatRecord, Turn


def play_fixture(
    fixture: Fixture, tell: Listener, clock: Callable[[], float] = perf_counter
) -> Outcome:
    game, seed = game_named(fixture.game), fixture.seed
    # Strategies are to use their own generators, but a beginner's repeats too.
    random.seed(seed)
    np.random.seed(seed % 2**32)
    names = tuple(parcel.name for parcel in fixture.seats)
    players = [Guard(game, name, seed, seat, tell, clock) for seat, name in enumerate(names)]
    for seat, player in enumerate(players):
        _take_seat(game, fixture, seat, player, tell)
    tell(Turn(None))

    def watch(events: list[Any]) -> None:
        tell(Turn(None))
        for event in events:
            complaint = game.complaint(event)
            if complaint and not complaint[1].startswith(NO_DECISION):
                (seat, text), time = complaint, game.time_of(event)
                tell(Notice(seat, time, text))
                if game.is_refusal(text):
                    players[seat].note("refused", time, text)

    engine = game.new_engine(seed, fixture.rules)
    result = run_game(
        game, engine, names, players, seed, fixture.out, watch, lambda to: tell(Journalling(to))
    )
    faults = tuple(fault for player in players for fault in player.faults.values())
    records = [
        SeatRecord(game.parts(engine, seat), game.variates(engine, seat), p.thinking, p.longest)
        for seat, p in enumerate(players)
    ]
    return Outcome(replace(result, faults=faults), records)


def _take_seat(game: Game, fixture: Fixture, seat: int, player: Guard, tell: Listener) -> None:
    player.forfeit = fixture.forfeits.get(seat)
    if player.forfeit and player.forfeit.turn == 0:
        return
    tell(Turn(seat))
    try:
        recipe = fixture.seats[seat].open(game)
        player.strategy = recipe.make(fixture.seed, seat, fixture.history)
    except Exception as error:
        if fixture.strict or (isinstance(error, BadInput) and error.__cause__ is None):
            raise  # not the agent's own failure: a worker may lack the package that offers it
        player.raised(0.0, error.__cause__ or error, "unmade")
