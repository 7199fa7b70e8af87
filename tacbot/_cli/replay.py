"""`tacbot replay`"""

import contextlib
import gc
import os
import sys
import textwrap
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from local_server.replay.garbage import uncollected
from protocol.errors import BadInput, TacError
from protocol.terminal import announce_compilation, table
from tacbot._cli.options import History, Json
from tacbot._cli.output import Output, command_output, standings

if TYPE_CHECKING:
    from local_server.replay.replay import AnyReplay
    from protocol.results import GameResult, Hindsight, Verification
    from tacbot._games.game import Game

COMPLAINTS_SHOWN = 10


def replay(
    file: Annotated[Path, Argument(metavar="FILE", help="A journal or an original server's log.")],
    web: Annotated[bool, Option("--web", help="Show it in the browser, until Ctrl-C.")] = False,
    web_port: Annotated[
        int | None, Option(min=0, max=65535, help="For --web. [default: any free one]")
    ] = None,
    html: Annotated[
        str | None, Option(metavar="OUT", help="Write the viewer and the game as one file.")
    ] = None,
    verify: Annotated[
        bool, Option("--verify", help="Run the game again, and report the first difference.")
    ] = False,
    strategy: Annotated[
        str | None,
        Option("--strategy", metavar="STRATEGY", help="Show what it would have done in the seat."),
    ] = None,
    seat: Annotated[
        str | None, Option(metavar="NAME|N", help="The seat to look at. [default: the first]")
    ] = None,
    csv: Annotated[Path | None, Option(metavar="DIR", help="Export the game as tables.")] = None,
    history: History = None,
    json: Json = False,
) -> None:
    """Tell a recorded game's story, recompute its scores, and say where points were lost."""
    if web_port is not None and not web:
        raise BadInput("--web-port is for --web.")
    with command_output(json, compiles=False) as output:
        with uncollected():
            import tacbot
            from local_server.viewer.replay_page import replay_page
            from protocol.files import read_file
            from tacbot._games.names import game_named
            from tacbot._games.recordings import read_recording

            recording = read_recording(read_file(file))
            game = game_named(recording.header.game)
            if strategy or game.replay_compiles:  # else the game opens sooner without numba
                from optimizers.kernels.compiled import on_compile

                on_compile(announce_compilation)
            played = game.replay(recording)
            chosen = played.find_seat(seat)
            page = replay_page(played, game.title, chosen) if web else None
            if web:
                gc.freeze()  # a search of the game for garbage would keep the browser waiting
        report: dict[str, Any] = {}
        if web and not any((html, verify, strategy, csv, json)):
            _introduce(output, game, played)  # the browser tells the rest
        else:
            options: dict[str, Any] = {"verify": verify, "csv": csv, "html": html, "seat": chosen}
            result = tacbot.replay(
                played, strategy=strategy or None, history=history, keep_going=True, **options
            )
            _tell(output, game, played, chosen, result.hindsight)
            report = _report(output, game, played, result, chosen, strategy)
            if result.verification and not result.verification.passed:
                output.json(report)
                raise TacError(f"{file} fails verification. {result.verification.message}")
        if page:
            _show(output, page, web_port or 0, lambda url: output.json(report | {"url": url}))
        else:
            output.json(report)


def _introduce(output: Output, game: "Game", played: "AnyReplay") -> None:
    header = played.recording.header
    facts = [game.title if header.id is None else f"{game.title} game {header.id}"]
    if header.viewpoint != "server":
        facts.append(f"as {played.names[0]} saw it")
    elif header.seed is not None:
        facts.append(f"seed {header.seed}")
    output.say(", ".join(facts), *(f"Problem: {problem}" for problem in played.problems))


def _tell(
    output: Output, game: "Game", played: "AnyReplay", seat: int, account: "Hindsight | None"
) -> None:
    _introduce(output, game, played)
    output.show(*played.summary(seat))
    rows = [
        (game.in_words(game.time_of(event)), complaint[1])
        for event in played.recording.events
        if (complaint := game.complaint(event)) and complaint[0] == seat
    ]
    if shown := rows[:COMPLAINTS_SHOWN]:
        title = f"Notices to seat {seat} ({len(shown)} of {len(rows)})"
        output.show(table(title, (">When", "Notice"), shown))
    if account:
        digits = f"z,.{played.decimals}f"
        lines = [
            ("It could have scored", f"{account.best:{digits}}"),
            *(
                (f"  {why}", f"{-lost:{'+' * bool(lost)}{digits}}")
                for why, lost in played.losses_in_words(account)
            ),
            ("It scored", f"{account.score:{digits}}"),
        ]
        title = f"Hindsight for seat {seat}, {played.names[seat]}"
        output.show(table(title, ("At the realised prices", f">{game.unit.title()}"), lines))
        output.say(*textwrap.wrap(played.basis, 78))
    output.show(standings(played.results))


def _report(
    output: Output,
    game: "Game",
    played: "AnyReplay",
    result: "GameResult",
    seat: int,
    strategy: str | None,
) -> dict[str, Any]:
    """Shows what the options led to, and gives the JSON."""
    keys = ["game", "seed", "journal", "results", "problems", "hindsight"]
    keys += [key for key in ("csv", "html") if getattr(result, key)]
    report = {key: getattr(result, key) for key in keys} | {"id": played.recording.header.id}
    if strategy:
        report["decisions"] = result.decisions
        _compare(output, game, played, result, seat, strategy)
    if written := [*result.csv, *filter(None, [result.html])]:
        output.say("", f"Wrote {', '.join(map(str, written))}.")
    return report | (_verdict(output, result.verification) if result.verification else {})


def _compare(
    output: Output,
    game: "Game",
    played: "AnyReplay",
    result: "GameResult",
    seat: int,
    strategy: str,
) -> None:
    rows = []
    for one in result.decisions:
        at, sides = game.in_words(one.time), (one.actual, one.would)
        for subject in one.actual | one.would:
            sent = (played.describe(side[subject]) if subject in side else "" for side in sides)
            rows.append((at, subject, *sent))
        rows += [(at, "", "", notice) for notice in one.notices]
    count, name = len(result.decisions), played.names[seat]
    title = f"{count} decisions of {name}, and what {strategy} would have done"
    output.show(table(title, (">When", "About", "It sent", "Would have sent"), rows))


def _verdict(output: Output, outcome: "Verification") -> dict[str, Any]:
    report: dict[str, Any] = {"verified": outcome.passed, "verification": outcome.message}
    if outcome.agreement:
        report["agreement"] = outcome.agreement
        rows = ((kind, a, n, f"{a / n:.2%}") for kind, (a, n) in outcome.agreement.items())
        output.show(table("Agreement", ("With", ">Alike", ">Checked", ">Share"), rows))
    output.say("", f"Verified: {outcome.message}" if outcome.passed else "")
    return report


def _show(output: Output, page: bytes, port: int, announce: Callable[[str], None]) -> None:
    import webbrowser

    from local_server.viewer.replay_page import serve_page
    from tacbot._workers.background import Background

    def listening(url: str) -> None:
        output.say("", f"Watch it at {url} until Ctrl-C.")
        announce(url)
        # Without a desktop, a text browser would take over the terminal.
        desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
        if desktop and sys.stderr.isatty() and not output.as_json:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    with contextlib.suppress(KeyboardInterrupt):
        Background(serve_page(page, port, listening)).result()
