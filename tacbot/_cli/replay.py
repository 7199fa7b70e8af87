"""`tacbot replay`"""

import contextlib
import gc
import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from local_server.replay.garbage import uncollected
from protocol.errors import BadInput, TacError
from protocol.results import GameResult
from tacbot._cli.options import GameName, History, Json
from tacbot._cli.output import command_output


def replay(
    place: Annotated[
        str, Argument(metavar="FILE", help="A journal or a log; for --csv, a folder.")
    ],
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
    game: Annotated[
        GameName | None,
        Option(case_sensitive=False, help="Of a folder's records, only this game's."),
    ] = None,
    history: History = None,
    json: Json = False,
) -> None:
    """Tell a recorded game's story, recompute its scores, and say where points were lost."""
    file = Path(place)
    if web_port is not None and not web:
        raise BadInput("--web-port is for --web.")
    if os.path.isdir(file):  # noqa: PTH112
        if csv is None or any((web, html, verify, strategy, seat)):
            raise BadInput(f"{file}: is a folder, which takes --csv DIR alone. Or name one file.")
        _export_folder(file, csv, game, json)
        return
    with command_output(json) as output, contextlib.ExitStack() as stack:
        if web:  # before any file is written, which a second try would find in its way
            from local_server.viewer.page_server import PageServer

            server = stack.enter_context(PageServer(web_port or 0))
        with uncollected():  # which also makes these imports quicker
            import tacbot
            from local_server.viewer.replay_page import replay_page
            from tacbot._cli.replay_text import ReplayText
            from tacbot._games.recordings import open_replay

            played = open_replay(file)
            text = ReplayText(output, played, played.find_seat(seat))
            if web:
                server.html = replay_page(played, text.game.title, text.seat)
            # To search the game for garbage, or to free it at the end, would keep the user waiting.
            (cycle := [played]).append(cycle)  # type: ignore[arg-type]
            gc.freeze()
        report: dict[str, object] = {}
        if web and not any((html, verify, strategy, csv, json)):
            text.introduce()  # the browser tells the rest
        else:
            result = tacbot.replay(
                played,
                verify=verify,
                strategy=strategy or None,
                seat=text.seat,
                csv=csv,
                history=history,
                html=html,
                keep_going=True,
            )
            text.tell(result, strategy)
            report = _json_of(result, bool(strategy)) | {"id": played.recording.header.id}
            if result.verification and not result.verification.passed:
                output.json(report)
                raise TacError(f"{file} fails verification. {result.verification.message}")
        if not web:
            output.json(report)
            return
        with contextlib.suppress(KeyboardInterrupt):
            output.say("", f"Watch it at {server.url} until Ctrl-C.")
            output.json(report | {"url": server.url})
            output.open_browser(server.url)
            server.serve_forever()


def _export_folder(folder: Path, csv: Path, game: str | None, json: bool) -> None:
    import tacbot

    with command_output(json) as output:
        written = tacbot.write_tables(folder, csv, game)
        output.say(f"Wrote {', '.join(map(str, written))}.")
        output.json({"csv": written})


def _json_of(result: GameResult, asked_strategy: bool) -> dict[str, object]:
    keys = ["game", "seed", "journal", "results", "problems", "hindsight"]
    keys += [key for key in ("csv", "html") if getattr(result, key)]
    report = {key: getattr(result, key) for key in keys + ["decisions"] * asked_strategy}
    if check := result.verification:
        report |= {"verified": check.passed, "verification": check.message}
        report |= {"agreement": check.agreement} if check.agreement else {}
    return report
