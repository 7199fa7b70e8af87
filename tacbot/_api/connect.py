"""`tacbot.connect`: plays game after game on a live server, each from a clean slate."""

import os
import re
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from agent.live.config import AgentConfig, read_config
from agent.live.link import Login
from agent.live.reconnecting import ServerAbsent
from agent.live.recorder import Recorder, VoidGame
from agent.live.single_copy import sole_copy
from local_server.network.listening import WEB_PORT
from protocol.chance import checked_seed
from protocol.errors import BadInput
from protocol.files import DiskFull, Place, make_folder
from protocol.journal import Recording
from protocol.log import log
from protocol.results import SeatResult
from protocol.strategy import dismiss_all
from tacbot._agents.names import Agent, find
from tacbot._agents.seating import choose_game
from tacbot._games.game import Game
from tacbot._workers.background import Background

MAX_RETRY_SECONDS = 10**7


@dataclass(frozen=True)
class LiveResult:
    id: int
    journal: Path
    result: SeatResult
    rejected: int
    missed_deadlines: int


def connect(
    address: str | None = None,
    *,
    game: str | None = None,
    user: str | None = None,
    password: str | Callable[[str], str] | None = None,
    strategy: Agent | None = None,
    games: int | None = None,
    config: Place | None = None,
    seed: int | None = None,
    history: Place | None = None,
    out: Place = "games",
    retry: float | None = None,
    on_game: Callable[[LiveResult], object] = lambda _: None,
    web: bool = False,
    web_port: int | None = None,
    on_page: Callable[[str], object] = lambda _: None,
) -> list[LiveResult]:
    """Play on a server, as `tacbot connect` does. `on_game` is called as each game ends.

    With no `password` it comes from TACBOT_PASSWORD or the config file. If it is a function, it is
    given the user's name and asked only when those two have none. `retry` is how many seconds to go
    on trying a server that cannot be reached. With `web` a page on loopback shows the running game,
    and `on_page` is given its address.
    """
    if web_port is not None and not (web and 0 <= web_port < 65536):
        raise BadInput("--web-port is for --web, and must be from 0 to 65535.")
    settings = AgentConfig() if config is None else read_config(Path(config))
    kind = choose_game(game or settings.game, [] if strategy is None else [strategy])
    host, port, http = _parse_address(address, settings, kind.port)
    if retry is not None and not 0 <= retry <= MAX_RETRY_SECONDS:
        raise BadInput(f"--retry is {retry}, and must be from 0 to {MAX_RETRY_SECONDS:,} seconds.")
    if not (user := user or settings.user):
        raise BadInput("No login name is given. Add --user NAME.")
    recipe, prices = find(kind, strategy or kind.default_field[0]), kind.load_history(history)
    login = Login(host, port, user, _password(password, settings, user), http)
    if games is None and settings.games == 0:
        raise BadInput(f"{config}: it asks for 0 games. Add --games N.")
    if games is None:
        games = 1 if settings.games is None else max(settings.games, 0)
    first, results = checked_seed(seed), list[LiveResult]()

    screen = kind.screen()

    async def play(recorder: Recorder[Any, Any]) -> None:
        nonlocal prices
        with sole_copy(login):
            await _try_login(kind, login, retry)
            _make_room(Path(out))
            kind.warm_up()
            async with kind.client(login, recorder, retry) as client:
                while not games or len(results) < games:
                    each = first + len(results)
                    player = recipe.make(each, 0, prices)
                    try:
                        played = await client.play(player, each)
                    except VoidGame as void:
                        log.warning(f"{void} Joining the next.")
                        continue
                    finally:
                        screen.clear()
                        dismiss_all([player])
                    prices, journal = kind.learn(prices, played.events), played.journal
                    lines = list(range(2, 2 + len(played.events)))
                    recording = Recording(journal.path, journal.header, played.events, lines)
                    result = kind.replay(recording).results[0]
                    counts = played.rejected, played.missed_deadlines
                    results.append(LiveResult(played.id, journal.path, result, *counts))
                    on_game(results[-1])

    with ExitStack() as stack:
        recorder: Recorder[Any, Any] = Recorder(Path(out), screen)
        if web:
            from tacbot._workers.seat_page import SeatPage  # aiohttp is slow to import

            page = stack.enter_context(SeatPage(kind.name, user, login.address, web_port or 0))
            recorder = Recorder(Path(out), screen, page.note_journal, page.note_trouble)
            log.info("watch the game", page=page.url)
            on_page(page.url)
        Background(play(recorder)).result()
    return results


async def _try_login(game: Game, login: Login, retry: float | None) -> None:
    """It joins nothing, and tells of a wrong address or password before the wait to compile."""
    try:
        async with game.client(login, Recorder(Path()), 0):
            pass
    except ServerAbsent as absent:
        if retry == 0:
            raise
        log.info(f"{absent} Getting ready meanwhile.")


def _make_room(out: Path) -> None:
    """A folder that is wrong is worth stopping for. A disk that is full is not."""
    try:
        make_folder(out)
    except DiskFull as error:
        log.warning(f"{error} Games may go without a journal.")


def _password(given: str | Callable[[str], str] | None, settings: AgentConfig, user: str) -> str:
    if isinstance(given, str):
        return given
    if found := os.environ.get("TACBOT_PASSWORD") or settings.password:
        return found
    if given is None:
        raise BadInput("No password is given. Pass one, or set TACBOT_PASSWORD.")
    return given(user)


def _parse_address(address: str | None, settings: AgentConfig, usual: int) -> tuple[str, int, bool]:
    """The host, the port, and whether to speak HTTP. The config fills in what is left out."""
    host, port, http = settings.host, settings.port, settings.http
    if address is not None:
        scheme, _, rest = address.strip().rpartition("://")
        if "@" in address or "/" in rest.rstrip("/"):  # not quoted, as it may hold a password
            raise BadInput("The address must be HOST:PORT. Use --user, and set TACBOT_PASSWORD.")
        parts = re.fullmatch(
            r"(?:\[([0-9a-fA-F:.]+(?:%\w+)?)\]|([\w.-]+))(?::([0-9]{1,9}))?/?", rest
        )
        if parts is None or scheme.lower() not in ("", "http"):
            raise BadInput(
                f'The address is "{address}", and must be HOST:PORT, as in localhost:6500, '
                "or http://HOST:PORT."
            )
        host, port = parts[1] or parts[2], int(parts[3]) if parts[3] else port
        http, usual = (True, WEB_PORT) if scheme else (http, usual)
    port = usual if port is None else port
    if host is None:
        raise BadInput(f"No server is given. Name one, as in: tacbot connect localhost:{port}")
    if not 0 < port < 65536:
        raise BadInput(f"The port is {port}, and must be from 1 to 65535.")
    return host, port, http
