"""`tacbot connect`"""

import contextlib
import getpass
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import tacbot
from protocol.errors import BadInput
from protocol.terminal import command_line
from tacbot._cli.options import GAMES_FOLDER, GameName, History, Json, Out, Seed, passed_on
from tacbot._cli.output import command_output, result_in_words


def connect(
    context: Context,
    address: Annotated[
        str | None,
        Argument(
            metavar="HOST:PORT",
            help="With http:// before it for the HTTP transport.",
            show_default=False,
        ),
    ] = None,
    game: Annotated[
        GameName | None,
        Option("--game", case_sensitive=False, help="[default: the strategy's game]"),
    ] = None,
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
    retry: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="How long to try an absent server. [default: 60, or 600 once it has answered]",
        ),
    ] = None,
    web: Annotated[bool, Option("--web", help="Show the running game in the browser.")] = False,
    web_port: Annotated[
        int | None, Option(min=0, max=65535, help="For --web. [default: any free one]")
    ] = None,
    seed: Seed = None,
    history: History = None,
    out: Out = GAMES_FOLDER,
    json: Json = False,
) -> None:
    """Play on a server. The password comes from TACBOT_PASSWORD, the config file, or a prompt."""
    with command_output(json) as output:
        report: list[dict[str, object]] = []

        def on_game(played: tacbot.LiveResult) -> None:
            facts = {key: value for key, value in vars(played).items() if key != "result"}
            report.append(facts | vars(played.result))
            with contextlib.suppress(OSError):  # a full disk must not cost the next game
                output.say(
                    f"Game {played.id}: {result_in_words(played.result)}; "
                    f"{played.rejected} rejected, {played.missed_deadlines} deadlines missed.",
                    f"Replay it with: {command_line('replay', played.journal)}",
                )

        try:
            tacbot.connect(
                **passed_on(context), password=_prompt, on_game=on_game, on_page=output.open_browser
            )
        finally:
            if report:  # also after Ctrl-C or a lost connection
                output.json({"games": report})


def _prompt(user: str) -> str:
    if not sys.stdin.isatty():
        raise BadInput(
            "No password is given, and there is no terminal to ask on. Set TACBOT_PASSWORD."
        )
    try:
        return getpass.getpass(f"Password for {user}: ")
    except EOFError:
        raise BadInput("No password is given.") from None
