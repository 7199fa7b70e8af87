"""`tacbot.replay`"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from local_server.replay.csv_export import export_csv
from local_server.replay.garbage import uncollected
from local_server.replay.replay import AnyReplay, Replay
from local_server.viewer.replay_page import export_html
from protocol.files import Place
from protocol.results import GameResult, SecondOpinion
from protocol.terminal import progress
from tacbot._games.names import game_named
from tacbot._games.recordings import open_replay

if TYPE_CHECKING:
    from tacbot._agents.names import Agent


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
    prices = None if history is None else game.load_history(history)
    opinions = () if strategy is None else _ask(played, chosen, strategy, prices, keep_going)
    with uncollected():
        result = replace(played.result, hindsight=played.hindsight(chosen), decisions=opinions)
    if csv is not None:
        result = replace(result, csv=tuple(export_csv(played, Path(csv))))
    if html is not None:  # last, or a failure would leave it in the way of a second try
        with uncollected():
            result = replace(result, html=export_html(played, game.title, chosen, html))
    return replace(result, verification=played.verify() if verify else None)


def _ask(
    played: AnyReplay, seat: int, strategy: Agent, prices: object, keep_going: bool
) -> tuple[SecondOpinion, ...]:
    from tacbot._agents.names import find
    from tacbot._workers.fault_log import FaultLog
    from tacbot._workers.guard import Guard

    game, seed = game_named(played.recording.header.game), played.recording.header.seed or 0
    recipe, opinions = find(game, strategy), []
    player = recipe.make(seed, seat, game.load_history(None) if prices is None else prices)
    if keep_going:
        player = Guard(recipe.name, seed, seat, FaultLog(game), game.time_of, player)
    with progress(f"Asking {recipe.name}", played.rules.length) as advance:
        for opinion in played.second_opinions(seat, player):
            opinions.append(opinion)
            advance(opinion.time)
    return tuple(opinions)
