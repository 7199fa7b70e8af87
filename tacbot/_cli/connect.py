"""`tacbot connect`"""

import getpass
import itertools
import os
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from protocol.errors import BadInput
from tacbot._cli.options import GAMES_FOLDER, Game, History, Json, Out, Seed
from tacbot._cli.terminal import Output, command_output

DEFAULT_PORT = 6500


@dataclass(frozen=True)
class Login:
    host: str
    port: int
    user: str
    password: str = field(repr=False)


def connect(
    address: Annotated[str | None, Argument(metavar="HOST:PORT", show_default=False)] = None,
    game: Annotated[Game, Option(case_sensitive=False)] = Game.TRAVEL,
    user: Annotated[str | None, Option(metavar="NAME", help="The login name.")] = None,
    strategy: Annotated[str, Option("--strategy", metavar="STRATEGY")] = "roxybot",
    games: Annotated[
        int | None, Option(min=0, metavar="N", help="0 plays until Ctrl-C. [default: 1]")
    ] = None,
    config: Annotated[Path | None, Option(metavar="FILE", help="An AgentWare agent.conf.")] = None,
    seed: Seed = None,
    history: History = None,
    out: Out = GAMES_FOLDER,
    json: Json = False,
) -> None:
    """Play on a server. The password comes from TACBOT_PASSWORD, the config file, or a prompt."""
    import asyncio

    from agent.config import AgentConfig, read_config
    from protocol.chance import fresh_seed
    from tacbot._history import load_history
    from tacbot._strategies import find

    with command_output(json) as output:
        settings = read_config(config) if config else AgentConfig()
        host, port = _parse_address(address, settings.host, settings.port)
        if not (user := user or settings.user):
            raise BadInput("No login name is given. Add --user NAME.")
        recipe, prices = find(strategy), load_history(history)
        password = os.environ.get("TACBOT_PASSWORD") or settings.password or _prompt(user)
        if games is None:
            games = 1 if settings.games is None else max(settings.games, 0)
        first = fresh_seed() if seed is None else seed
        seeds = range(first, first + games) if games else itertools.count(first)
        played: list[dict[str, Any]] = []
        try:
            login = Login(host, port, user, password)
            asyncio.run(_play_games(login, recipe, prices, seeds, out, output, played))
        finally:
            if played:  # also after Ctrl-C or a lost connection
                output.json({"games": played})


async def _play_games(
    login: Login,
    recipe: Any,
    prices: Any,
    seeds: Any,
    out: Path,
    output: Output,
    played: list[dict[str, Any]],
) -> None:
    from agent.travel.client import Client
    from agent.travel.link import logged_in
    from predictors.travel.history_file import default_history
    from protocol.files import make_folder
    from tacbot._cli.live_screen import LiveScreen
    from tacbot._warm_up import warm_up

    prices = prices or default_history()
    async with logged_in(login.host, login.port, login.user, login.password) as link:
        make_folder(out)
        warm_up()
        with LiveScreen() as screen:
            client = Client(link, login.user, out, screen)
            for seed in seeds:
                game = await client.play(recipe.make(seed, 0, prices), seed)
                screen.clear()
                prices, result = prices.with_game(game.events), game.result
                played.append(
                    {
                        "id": game.id,
                        "journal": game.journal,
                        "score": result.score,
                        "utility": result.utility,
                        "cost": result.cost,
                        "penalty": result.penalty,
                        "rejected": game.rejected,
                        "missed_deadlines": game.missed_deadlines,
                    }
                )
                output.say(
                    f"Game {game.id}: score {result.score:.2f} (utility {result.utility}, "
                    f"cost {result.cost:.2f}, penalty {result.penalty}), "
                    f"{game.rejected} bids rejected, {game.missed_deadlines} deadlines missed.",
                    f"Replay it with: tacbot replay {game.journal}",
                )


def _parse_address(address: str | None, host: str | None, port: int | None) -> tuple[str, int]:
    if address is not None:
        parts = re.fullmatch(r"(?:\[(.+)\]|([^:/\s]+))(?::([0-9]{1,9}))?", address.strip())
        if parts is None:
            raise BadInput(
                f'The address is "{address}", and must be HOST:PORT, as in localhost:6500.'
            )
        host, port = parts[1] or parts[2], int(parts[3]) if parts[3] else port
    if host is None:
        raise BadInput("No server is given. Name one, as in: tacbot connect localhost:6500")
    port = DEFAULT_PORT if port is None else port
    if not 0 < port < 65536:
        raise BadInput(f"The port is {port}, and must be from 1 to 65535.")
    return host, port


def _prompt(user: str) -> str:
    if not sys.stdin.isatty():
        raise BadInput(
            "No password is given, and there is no terminal to ask on. Set TACBOT_PASSWORD."
        )
    try:
        return getpass.getpass(f"Password for {user}: ")
    except EOFError:
        raise BadInput("No password is given.") from None
