"""Who has logged in, which game each agent is in, and when games start."""

import asyncio
from collections.abc import Callable
from typing import Generic

import structlog

from local_server.live_game import GameEngine, Hosting, LiveGame, User
from protocol.clock import wall_time

log = structlog.get_logger()


class Schedule(Generic[GameEngine]):
    """Each agent sees the game that it is in, so games can overlap without meeting."""

    def __init__(
        self,
        hosting: Hosting,
        tasks: asyncio.TaskGroup,
        new_game: Callable[[int, int], LiveGame[GameEngine]],
    ) -> None:
        """`new_game` is given the game's number and its seed."""
        self.newest: LiveGame[GameEngine] | None = None
        self._hosting, self._tasks, self._new_game = hosting, tasks, new_game
        self._users: dict[str, User] = {}
        self._current: dict[User, LiveGame[GameEngine]] = {}
        self._coming: dict[User, LiveGame[GameEngine]] = {}

    def log_in(self, name: str) -> User:
        return self._users.setdefault(name, User(len(self._users), name))

    def current(self, user: User) -> LiveGame[GameEngine] | None:
        """The user's latest game to start. It can be asked about until the next one does."""
        if user in self._coming and self._coming[user].started:
            self._current[user] = self._coming.pop(user)
        if game := self._current.get(user):
            game.catch_up()
        return game

    def next_game(self, user: User) -> LiveGame[GameEngine] | None:
        """The user's running game, or else the one that it is waiting for."""
        game = self.current(user)
        return game if game and not game.over else self._coming.get(user)

    def join(self, user: User) -> LiveGame[GameEngine]:
        if game := self.next_game(user):
            return game
        game = self.newest
        if game is None or game.started or len(game.users) == self._hosting.rules.agents:
            played = game.id if game else 0
            game = self.newest = self._new_game(played + 1, self._hosting.seed + played)
            self._tasks.create_task(game.run())
        game.users.append(user)
        self._coming[user] = game
        starts_in = round(game.start - wall_time())
        log.info("agent joined", agent=user.name, game=game.id, starts_in=starts_in)
        return game
