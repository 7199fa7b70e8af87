"""Plays a recorded game on from some moment, with another strategy in one seat."""

import math
import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from local_server.match import Match
from local_server.replay.replay import AnyReplay
from protocol.chance import strategy_seed, stream
from protocol.errors import BadInput
from protocol.strategy import dismiss_all
from tacbot._agents.copying import AnyStrategy, copy_strategy
from tacbot._agents.names import Recipe, find
from tacbot._agents.program import is_program
from tacbot._games.game import Game
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.guard import Guard


class NotRepeatable(Exception):
    """The rivals' strategies cannot play on. The text says why."""


@dataclass
class Branch:
    """A match, the strategies that play it, and its events so far."""

    match: Match[Any, Any]
    guards: dict[int, Guard]  # by seat
    events: list[Any]

    def finish(self) -> Iterator[float]:
        """Gives the game's time as it goes."""
        while not self.match.over:
            self.match.step(self.guards[self.match.seat].decide(self.match.view))
            yield self.match.time
        self.events += self.match.engine.take_events()
        dismiss_all(guard.strategy for guard in self.guards.values())

    def copy(self, reseed: int) -> "Branch":
        guards = {
            seat: replace(guard, strategy=copy_strategy(guard.name, guard.strategy), faults={})
            for seat, guard in self.guards.items()
        }
        return Branch(self.match.copy(reseed), guards, self.events.copy())


@dataclass(frozen=True)
class Forker:
    game: Game
    played: AnyReplay
    seat: int
    at: float
    newcomer: Recipe | None  # None repeats the seat's own actions
    history: object
    log: FaultLog

    @property
    def _seed(self) -> int:
        return self.played.recording.header.seed or 0

    def with_recorded_rivals(self) -> Branch:
        at = self.at if self.newcomer else math.inf
        engine = self.game.recorded_engine(self.played.recording, self.seat, at)
        first = [at if seat == self.seat else math.inf for seat in range(engine.seats)]
        guards = {self.seat: self._newcomer(self.newcomer)} if self.newcomer else {}
        return Branch(Match(engine, self._seed, first), guards, [])

    def with_live_rivals(self, given: Mapping[str, Recipe]) -> Branch:
        """The game is played again up to the fork, which also restores what each agent knew."""
        header, recorded = self.played.recording.header, self.played.recording.events
        if header.seed is None or header.started is not None:
            raise NotRepeatable("the record is not of a simulation")
        recipes = [given.get(name) or self._find_again(name) for name in header.seats]
        random.seed(shared := strategy_seed(header.seed, -1))  # as under the referee
        np.random.seed(shared % 2**32)
        try:
            guards = {seat: self._guard(recipe, seat) for seat, recipe in enumerate(recipes)}
        except BadInput as error:
            raise NotRepeatable(str(error).rstrip(".")) from None
        newcomer, own = self.newcomer, recipes[self.seat]
        if newcomer and _same(newcomer, own):
            newcomer = None
        match = self.game.new_match(header.seed, self.played.rules)
        while not match.over and match.time < self.at:
            match.carry_out(guards[match.seat].decide(match.view))
            if newcomer:
                match.wake_by(self.seat, self.at)
            match.next_turn()
        events = match.engine.take_events()
        branch = Branch(match, guards, events)
        if not self.newcomer:  # only its own strategy is sure to repeat the seat's actions
            list(branch.finish())
        if events != recorded[: len(events)]:
            raise NotRepeatable("the agents no longer play as the record has them")
        if newcomer:
            guards[self.seat] = self._newcomer(newcomer)
        return branch

    def futures(self, given: Mapping[str, Recipe], fork: Branch, count: int) -> Iterator[Branch]:
        for number in range(count):
            seed = int(stream(self._seed, "future", number).integers(2**53))
            try:
                yield fork.copy(seed)
            except BadInput:  # a strategy cannot be copied, so the past is played once more
                again = self.with_live_rivals(given)
                yield replace(again, match=again.match.copy(seed))

    def _find_again(self, name: str) -> Recipe:
        try:
            recipe = None if is_program(name) else find(self.game, name)
        except BadInput:
            raise NotRepeatable(f"the agent {name} is not to be found") from None
        if recipe is None or recipe.source == "process":  # a record may be anyone's
            raise NotRepeatable(
                f"{name} is a program or a folder, which runs only if --agents names it"
            )
        return recipe

    def _guard(self, recipe: Recipe, seat: int) -> Guard:
        strategy: AnyStrategy = recipe.make(self._seed, seat, self.history)
        return Guard(recipe.name, self._seed, seat, self.log, self.game.time_of, strategy)

    def _newcomer(self, recipe: Recipe) -> Guard:
        """Where a view shows only today, it is first shown the seat's earlier days."""
        guard = self._guard(recipe, self.seat)
        if not self.game.views_hold_the_past:
            days = range(math.ceil(self.at))
            for view in self.game.views_at(self.played.recording, self.seat, days):
                guard.decide(view)
        return guard


def _same(one: Recipe, other: Recipe) -> bool:
    """Two Python objects may share a name, while a file's class is made afresh for each use."""
    named_alike = one.name == other.name and "object" not in (one.source, other.source)
    return named_alike or (one.maker, one.options) == (other.maker, other.options)
