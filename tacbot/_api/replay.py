"""`tacbot.replay`"""

from dataclasses import replace
from pathlib import Path
from typing import Any

from local_server.replay.csv_export import export_csv
from local_server.replay.garbage import uncollected
from local_server.replay.replay import AnyReplay, Replay
from local_server.viewer.replay_page import export_html
from protocol.files import Place
from protocol.results import GameResult, SecondOpinion
from protocol.strategy import Strategy
from protocol.terminal import progress
from tacbot._agents.names import Agent, find
from tacbot._games.names import game_named
from tacbot._games.recordings import open_replay
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.guard import Guard


def replay(
    path: Place | AnyReplay,
    *,
    verify: bool = False,
    strategy: Agent | None = None,
    seat: str | int | None = None,
    csv: Place | None = None,
    history: Place | None = None,
    html: Place | None = None,
    keep_going: bool = False,
) -> GameResult:
    """Recompute the scores of a journal or an original log, as `tacbot replay` does.

    The options fill in the result's `verification`, `decisions`, `csv` and `html`. An exception of
    the strategy's reaches the caller, unless with `keep_going` it costs only that decision.
    """
    played = path if isinstance(path, Replay) else open_replay(Path(path))
    game, chosen = game_named(played.recording.header.game), played.find_seat(seat)
    recipe, prices = None if strategy is None else find(game, strategy), game.load_history(history)
    with uncollected():
        result = replace(played.result, hindsight=played.hindsight(chosen))
    if recipe:
        player = recipe.make(result.seed or 0, chosen, prices)
        if keep_going:
            log = FaultLog(game)
            player = Guard(recipe.name, result.seed or 0, chosen, log, game.time_of, player)
        result = replace(result, decisions=_ask(played, chosen, player, recipe.name))
    if csv is not None:
        result = replace(result, csv=tuple(export_csv(played, Path(csv))))
    if html is not None:  # last, or a failure would leave it in the way of a second try
        with uncollected():
            result = replace(result, html=export_html(played, game.title, chosen, html))
    return replace(result, verification=played.verify() if verify else None)


def _ask(
    played: AnyReplay, seat: int, strategy: Strategy[Any, Any], name: str
) -> tuple[SecondOpinion, ...]:
    opinions = []
    with progress(f"Asking {name}", played.rules.length) as advance:
        for opinion in played.second_opinions(seat, strategy):
            opinions.append(opinion)
            advance(opinion.time)
    return tuple(opinions)
