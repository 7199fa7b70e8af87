"""Who has logged in, which game each agent is in, and when games start."""

import asyncio
import math
import secrets
from collections import defaultdict, deque
from typing import Generic

from local_server.hosting.broadcast import Event
from local_server.hosting.live_game import GameEngine, Hooks, HostedRules, Hosting, LiveGame, User
from local_server.hosting.score_file import Competition
from local_server.network.listening import Listeners
from protocol.chance import stream
from protocol.clock import wall_time
from protocol.errors import TacError
from protocol.log import log

MAX_GAMES = 64  # of one kind, running or waiting to start
# Too many to search for the one that deals a seat its clients. JSON readers keep all of them.
SECRET_SEEDS = 2**53
# The least time before a competition's round: AgentWare asks about a game just after its end.
BREAK_SECONDS = 5
# Before the first of one that is overdue, as after a restart, so that every agent can connect.
GATHER_SECONDS = 60


class Schedule(Generic[GameEngine, Event]):
    """Each agent sees the game that it is in, so games can overlap without meeting."""

    def __init__(
        self,
        hooks: Hooks[GameEngine, Event],
        hosting: Hosting[HostedRules],
        server: Listeners,
    ) -> None:
        self._hooks, self._hosting, self._server = hooks, hosting, server
        self._earlier = hosting.score_file.last_id(hosting.game.name) if hosting.score_file else 0
        self._last_id = self._earlier
        self._break = max(hosting.wait, BREAK_SECONDS)
        self._games: list[LiveGame[GameEngine, Event]] = []  # in time it drops those that are over
        self._users: dict[str, User] = {}
        self._current: dict[User, LiveGame[GameEngine, Event]] = {}
        self._coming: dict[User, deque[LiveGame[GameEngine, Event]]] = defaultdict(deque)
        self._booked: dict[str, dict[str, int]] = {}  # by competition: each agent's games so far

    def user(self, name: str) -> User:
        return self._users.setdefault(name, User(len(self._users), name))

    def has_started(self, number: int) -> bool:
        waiting = (game.id for game in self._games if not game.started)
        return number <= self._last_id and number not in waiting

    def current(self, user: User) -> LiveGame[GameEngine, Event] | None:
        """The user's latest game to start. It can be asked about until the next one does."""
        while (coming := self._coming.get(user)) and (coming[0].started or coming[0].over):
            self._current[user] = coming.popleft()
        if game := self._current.get(user):
            game.catch_up()
        return game

    def next_game(self, user: User) -> LiveGame[GameEngine, Event] | None:
        """The user's running game, or else the one that it is waiting for."""
        game = self.current(user)
        return game if game and not game.over else next(iter(self._coming.get(user, ())), None)

    def time_for(self, user: User | None) -> float:
        game = self.next_game(user) if user else None
        return game.time_of_day if game else wall_time()

    async def join(self, user: User) -> LiveGame[GameEngine, Event] | None:
        """None if the server has as many games as it takes."""
        competitions = [] if self.next_game(user) else await self._competitions()
        if game := self.next_game(user):
            return game
        self._games = [game for game in self._games if not game.over]
        practice = [game for game in self._games if game.competition is None]
        seats, delay = self._hosting.rules.agents, self._hosting.wait
        game = next((g for g in practice if not g.started and len(g.users) < seats), None)
        if self._hosting.in_turn:
            delay += max((g.seconds_left for g in practice if g.started), default=0)
        length = self._hosting.rules.length / (self._hosting.speed * self._hooks.pace)
        free_again = wall_time() + (game.seconds_left if game else delay + length) + self._break
        for competition in competitions:
            if user.name in competition.played and competition.start < free_again:
                while not self.next_game(user) and self._book_round(competition):
                    pass
        if not self.next_game(user) and (game or len(self._games) < MAX_GAMES):
            self._seat(user, game := game or self._new_game(delay))
            starts_in = round(game.start - wall_time())
            log.info("agent joined", agent=user.name, game=game.id, starts_in=starts_in)
        return self.next_game(user)

    async def _competitions(self) -> list[Competition]:
        """Read afresh, since a command can add one at any time."""
        scores = self._hosting.score_file
        try:
            known = await asyncio.to_thread(scores.competitions) if scores else []
        except TacError as error:
            log.warning(f"{error} Its competitions wait.")
            return []
        return [one for one in known if one.game == self._hosting.game.name and not one.cancelled]

    def _book_round(self, competition: Competition) -> bool:
        """Seat all its agents, there or not, at tables drawn by lot. False if it is played out."""
        overdue = competition.name not in self._booked and competition.start < wall_time()
        booked = self._booked.setdefault(competition.name, dict(competition.played))
        if (done := min(booked.values())) >= competition.games:
            return False
        due = [self.user(name) for name, count in booked.items() if count == done]
        busy = [g.seconds_left for g in self._games if not set(g.users).isdisjoint(due)]
        free = max(busy, default=0) + self._break
        delay = max(competition.start - wall_time(), free, GATHER_SECONDS if overdue else 0)
        count = math.ceil(len(due) / self._hosting.rules.agents)
        tables = [self._new_game(delay) for _ in range(count)]
        for place, drawn in enumerate(stream(tables[0].seed, "tables").permutation(len(due))):
            self._seat(due[drawn], tables[place % count])
            booked[due[drawn].name] += 1
        for table in tables:
            table.competition, table.round = competition.name, done + 1
        self._log_round(tables)
        return True

    def _log_round(self, tables: list[LiveGame[GameEngine, Event]]) -> None:
        first, present = tables[0], set(self._server.connections.names)
        starts_in = round(first.start - wall_time())
        facts = {"competition": first.competition, "round": first.round}
        log.info("round drawn", **facts, games=len(tables), starts_in=starts_in)
        for table in tables:
            for name in (user.name for user in table.users):
                if name in present:
                    log.info("agent seated", agent=name, game=table.id)
                else:
                    log.warning("agent not connected; its seat is kept", agent=name, game=table.id)

    def _new_game(self, delay: float) -> LiveGame[GameEngine, Event]:
        first, played = self._hosting.seed, self._last_id - self._earlier
        seed = secrets.randbelow(SECRET_SEEDS) if first is None else first + played
        self._last_id += 1
        self._games.append(game := LiveGame(self._hooks, self._hosting, self._last_id, seed, delay))
        self._server.tasks.create_task(game.run())
        self._hosting.on_new_game(game)
        return game

    def _seat(self, user: User, game: LiveGame[GameEngine, Event]) -> None:
        game.users.append(user)
        self._coming[user].append(game)
