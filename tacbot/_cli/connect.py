"""`tacbot connect`"""

import getpass
import itertools
import os
import re
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from protocol.errors import BadInput
from tacbot._cli.options import GAMES_FOLDER, GameName, History, Json, Out, Seed
from tacbot._cli.terminal import command_output, result_in_words


def connect(
    address: Annotated[str | None, Argument(metavar="HOST:PORT", show_default=False)] = None,
    name: Annotated[GameName, Option("--game", case_sensitive=False)] = GameName.TRAVEL,
    user: Annotated[str | None, Option(metavar="NAME", help="The login name.")] = None,
    strategy: Annotated[
        str | None,
        Option("--strategy", metavar="STRATEGY", help="[default: roxybot, or botticelli in SCM]"),
    ] = None,
    games: Annotated[
        int | None, Option(min=0, metavar="N", help="0 plays until Ctrl-C. [default: 1]")
    ] = None,
    config: Annotated[
        Path | None, Option(metavar="FILE", help="AgentWare's agent.conf or aw.conf.")
    ] = None,
    seed: Seed = None,
    history: History = None,
    out: Out = GAMES_FOLDER,
    json: Json = False,
) -> None:
    """Play on a server. The password comes from TACBOT_PASSWORD, the config file, or a prompt."""
    import asyncio

    from agent.config import AgentConfig, read_config
    from agent.live import Login
    from protocol.chance import fresh_seed
    from tacbot._connect import play_live
    from tacbot._games import game_named
    from tacbot._strategies import find

    with command_output(json) as output:
        game, settings = game_named(name), read_config(config) if config else AgentConfig()
        usual = game.port if settings.port is None else settings.port
        host, port = _parse_address(address, settings.host, usual)
        if not (user := user or settings.user):
            raise BadInput("No login name is given. Add --user NAME.")
        recipe, prices = find(game, strategy or game.default_field[0]), game.load_history(history)
        password = os.environ.get("TACBOT_PASSWORD") or settings.password or _prompt(user)
        if games is None and settings.games == 0:
            raise BadInput(f"{config}: it asks for 0 games. Add --games N.")
        if games is None:
            games = 1 if settings.games is None else max(settings.games, 0)
        first = fresh_seed() if seed is None else seed
        seeds = range(first, first + games) if games else itertools.count(first)
        login, report = Login(host, port, user, password), list[dict[str, Any]]()

        async def run() -> None:
            async for played, result in play_live(game, login, recipe, prices, seeds, out):
                path, faults = played.journal.path, (played.rejected, played.missed_deadlines)
                counts = dict(zip(("rejected", "missed_deadlines"), faults, strict=True))
                report.append({"id": played.id, "journal": path, **vars(result), **counts})
                output.say(
                    f"Game {played.id}: {result_in_words(result)}; "
                    f"{played.rejected} rejected, {played.missed_deadlines} deadlines missed.",
                    f"Replay it with: tacbot replay {path}",
                )

        try:
            asyncio.run(run())
        finally:
            if report:  # also after Ctrl-C or a lost connection
                output.json({"games": report})


def _parse_address(address: str | None, host: str | None, port: int) -> tuple[str, int]:
    if address is not None and "@" in address:  # not quoted, as it may hold a password
        raise BadInput("The address must be HOST:PORT. Use --user, and set TACBOT_PASSWORD.")
    if address is not None:
        parts = re.fullmatch(r"(?:\[(.+)\]|([^:/\s]+))(?::([0-9]{1,9}))?", address.strip())
        if parts is None:
            raise BadInput(
                f'The address is "{address}", and must be HOST:PORT, as in localhost:6500.'
            )
        host, port = parts[1] or parts[2], int(parts[3]) if parts[3] else port
    if host is None:
        raise BadInput(f"No server is given. Name one, as in: tacbot connect localhost:{port}")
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
