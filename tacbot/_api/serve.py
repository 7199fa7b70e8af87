"""`tacbot.serve`: hosts every game on one server."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from msgspec import Struct

from local_server.hosting.accounts import AccountFile
from local_server.hosting.live_game import AnyGame, Hosting
from local_server.hosting.passwords import Passwords
from local_server.hosting.score_file import ScoreFile
from local_server.network.origins import is_loopback
from protocol.chance import checked_seed
from protocol.errors import BadInput
from protocol.files import Place
from protocol.results import GameResult
from protocol.settings import read_table
from protocol.strategy import dismiss_all
from tacbot._agents.filling import filler
from tacbot._agents.names import Agent
from tacbot._agents.seating import as_list, recipes_by_game, recipes_for
from tacbot._api.accounts import ACCOUNTS_FILE
from tacbot._api.serve_ports import WEB, Setup, serve_games
from tacbot._games.game import Game
from tacbot._games.names import all_games
from tacbot._workers.background import Background

# Old AgentWare, which needs real speed, asks for a game only every 30 seconds.
WAIT_AT_REAL_SPEED, WAIT_AT_OTHER_SPEEDS = 40.0, 10.0


@dataclass(frozen=True)
class ServedGame:
    id: int
    result: GameResult
    competition: str | None = None


class Server:
    """Runs in the background until it is closed, or its `with` block ends."""

    def __init__(self, setup: Setup, games: list[ServedGame]) -> None:
        self.addresses: dict[str, str] = {}  # HOST:PORT, by game and for "web"
        self.games = games  # that have ended
        settled = threading.Event()

        def listening(addresses: Mapping[str, str]) -> None:
            self.addresses.update(addresses)
            settled.set()

        self._running = Background(serve_games(setup, listening))
        self._running.outcome.add_done_callback(lambda _: settled.set())
        try:
            settled.wait()
        finally:
            if not self.addresses:
                self.close()

    def wait(self) -> None:
        """Serve until Ctrl-C."""
        self._running.result()

    def close(self) -> None:
        self._running.stop()
        if isinstance(failure := self._running.outcome.exception(), Exception):
            raise failure

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def serve(
    *,
    host: str = "127.0.0.1",
    port: int | None = None,
    scm_port: int | None = None,
    web_port: int | None = None,
    accounts: Place | None = None,
    speed: float = 1.0,
    wait: float | None = None,
    fill: Agent | Iterable[Agent] = (),
    seed: int | None = None,
    rules: Struct | Place | None = None,
    days: int | None = None,
    history: Place | None = None,
    out: Place = "games",
    on_game: Callable[[ServedGame], object] = lambda _: None,
) -> Server:
    """Start hosting games, as `tacbot serve` does. It returns once agents can join."""
    if wait is None:
        wait = WAIT_AT_REAL_SPEED if speed == 1 else WAIT_AT_OTHER_SPEEDS
    if not (0 < speed < math.inf and 0 <= wait < math.inf):
        raise BadInput(
            "--speed and --wait must be numbers: the first over 0, the second 0 or more."
        )
    fillers, logins = recipes_by_game(as_list(fill)), _account_file(accounts, host)
    first, ruled = None if seed is None else checked_seed(seed), _games_ruled_by(rules)
    ended: list[ServedGame] = []

    def report(played: AnyGame) -> None:
        ended.append(ServedGame(played.id, played.result(), played.competition))
        on_game(ended[-1])

    hostings = {}
    for game in all_games():
        recipes = fillers[game.name] or recipes_for(game, game.default_field)
        prices = game.load_history(history if game.uses_history else None)
        for recipe in recipes:
            # So that one that cannot be made is found now.
            dismiss_all([recipe.make(first or 0, 0, prices)])
        own_days = days if game.has_days else None
        hostings[game] = Hosting(
            game,
            game.load_rules(rules if game in ruled else None, own_days),
            filler(game, recipes, prices),
            Path(out),
            first,
            report,
            speed,
            wait,
            in_turn=logins is not None,
            score_file=ScoreFile(Path(out)),
        )
    ports = {"travel": port, "scm": scm_port, WEB: web_port}
    return Server(Setup(host, ports, Passwords(logins) if logins else None, hostings), ended)


def _games_ruled_by(rules: Struct | Place | None) -> list[Game]:
    """A file names no game, so it is for those that know most of its keys."""
    if not rules or isinstance(rules, Struct):
        return [game for game in all_games() if isinstance(rules, game.rules)]
    keys = read_table(Path(rules)).keys()
    known = {game: len(keys & game.rules.__struct_fields__) for game in all_games()}
    return [game for game, count in known.items() if count == max(known.values())]


def _account_file(given: Place | None, host: str) -> AccountFile | None:
    """Off loopback the usual file stands in. If there is none, the server will refuse to listen."""
    if given is None and is_loopback(host):
        return None
    file = AccountFile(ACCOUNTS_FILE if given is None else given)
    if file.names():
        return file
    if given is not None:
        raise BadInput(f"{file.path}: has no accounts. Make some with `tacbot accounts`.")
    return None
