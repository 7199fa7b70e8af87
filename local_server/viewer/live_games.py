"""The games that spectators can watch, and the messages that show one."""

import asyncio
from collections import Counter
from collections.abc import AsyncGenerator, Mapping, Sequence
from pathlib import Path
from typing import Any

from local_server.hosting.broadcast import BEAT_SECONDS
from local_server.hosting.live_game import AnyGame
from protocol.clock import monotonic
from protocol.files import as_json

# The link to a live game leads to its replay until this many more have ended.
ENDINGS_KEPT = 1000
# A spectator is told the time this often, even if nothing happens.
CLOCK_SECONDS = 1.0
COLOURS = 8  # in theme.css

Key = tuple[str, int]  # a game's kind and id


class LiveGames:
    def __init__(self, titles: Mapping[str, str]) -> None:
        self.titles = titles  # by kind of game
        self._games: dict[Key, AnyGame] = {}
        self._archiving: list[AnyGame] = []
        self._endings: dict[Key, str] = {}
        self._colours: dict[str, int] = {}
        self._uses = Counter[int]()

    def add(self, game: AnyGame) -> None:
        self._retire()
        self._games[game.kind, game.id] = game

    def knows(self, key: Key) -> bool:
        return key in self._games or key in self._endings

    def is_archiving(self, journal: Path) -> bool:
        """Whether the log that goes beside it is still to come."""
        games = (*self._games.values(), *self._archiving)
        return any(g.archiving and g.journal and g.journal.path == journal for g in games)

    def games(self) -> list[dict[str, object]]:
        """Those that are running or coming."""
        self._retire()
        return [
            self._facts(game) | _clock(game) | {"users": [user.name for user in game.users]}
            for game in self._games.values()
        ]

    def agents(self, names: Sequence[str]) -> list[dict[str, object]]:
        """A new name gets a colour that these others lack, and keeps it while the server runs."""
        colours = self._colours
        for name in (name for name in names if name not in colours):
            taken = Counter(colours[other] for other in set(names) if other in colours)
            colours[name] = min(range(COLOURS), key=lambda one: (taken[one], self._uses[one]))
            self._uses[colours[name]] += 1
        return [{"name": name, "colour": colours[name]} for name in names]

    def coloured(self, rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
        """Each has an `agent`, and gets its `name` and `colour`."""
        agents = self.agents([row["agent"] for row in rows])
        return [row | own for row, own in zip(rows, agents, strict=True)]

    async def messages(self, key: Key, file: str | None = None) -> AsyncGenerator[str, None]:
        """The game's public side from its start, and then how it ended.

        `file` is its record, if it is a game of an earlier run.
        """
        self._retire()
        if (game := self._games.get(key)) is None:
            yield self._endings.get(key, as_json({"ending": file and {"scores": [], "file": file}}))
            return
        place, seats, told = 0, None, 0.0
        while not game.closed:
            if seats != (seats := (game.started, len(game.users))):
                place = 0  # the page starts afresh
                yield as_json({"facts": self._facts(game)})
            rows, place = game.broadcast.since(place)
            if rows != "[]" or monotonic() >= told + CLOCK_SECONDS:
                told = monotonic()
                yield f'{{"clock":{as_json(_clock(game))},"rows":{rows}}}'
            # Each beat is at one moment for all, so that the server wakes once for them.
            await asyncio.sleep(BEAT_SECONDS - monotonic() % BEAT_SECONDS)
        yield _ending(game)

    def _facts(self, game: AnyGame) -> dict[str, object]:
        names = game.names or [user.name for user in game.users]
        return {
            "game": game.kind,
            "title": self.titles[game.kind],
            "id": game.id,
            "competition": game.competition,
            "round": game.round,
            "started": game.started,
            "length": game.length,
            "agents": self.agents(names),
        }

    def _retire(self) -> None:
        for key in [key for key, game in self._games.items() if game.closed]:
            self._archiving.append(game := self._games.pop(key))
            self._endings[key] = _ending(game)
        self._archiving = [game for game in self._archiving if game.archiving]
        for key in list(self._endings)[:-ENDINGS_KEPT]:
            del self._endings[key]


def _clock(game: AnyGame) -> dict[str, float]:
    """The time is negative before the start."""
    now = round(min(game.clock.now(), game.length), 3)
    return {"now": now, "speed": game.clock.speed, "seconds_lost": game.seconds_lost}


def _ending(game: AnyGame) -> str:
    """A game that is void has no scores, and one whose journal was lost has no file."""
    result = game.result() if game.engine.next_tick is None else None
    scores = [seat.score for seat in result.results] if result else []
    file = result.journal.name if result and result.journal else None
    return as_json({"ending": {"scores": scores, "file": file}})
