"""`tacbot.fork`"""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from local_server.viewer.replay_page import check_free, write_page
from protocol.checks import amount, check_count
from protocol.errors import BadInput
from protocol.files import Place
from protocol.journal import Header, Journal, Recording
from protocol.log import log as logger
from protocol.terminal import progress
from tacbot._agents.names import Agent, find
from tacbot._agents.seating import as_list, recipes_for
from tacbot._experiments.fork_report import Fork, first_difference, fork_page
from tacbot._experiments.forks import Forker, NotRepeatable
from tacbot._experiments.intervals import estimate
from tacbot._games.names import game_named
from tacbot._games.recordings import open_replay
from tacbot._workers.fault_log import FaultLog

RECORDED = "recorded"


def fork(
    path: Place,
    *,
    strategy: Agent,
    at: float | str = 0,
    seat: str | int | None = None,
    futures: int | None = None,
    agents: Agent | Iterable[Agent] = (),
    history: Place | None = None,
    out: Place | None = None,
    html: Place | None = None,
    quiet: bool = False,
) -> Fork:
    """Give a seat of a recorded game to another strategy from `at` on, as `tacbot fork` does.

    `agents` are those of the record that their names cannot find, such as a notebook's classes.
    """
    played = open_replay(Path(path))
    header, length = played.recording.header, played.rules.length
    if header.viewpoint != "server":
        raise BadInput(f"{path}: is one seat's record, and a fork needs every seat's actions.")
    if not played.finished:
        raise BadInput(f"{path}: stops before the game's end, so it has no score to compare with.")
    game, chosen = game_named(header.game), played.find_seat(seat)
    start = amount("--at", _seconds(at), 0, length)
    start = math.ceil(start) if game.has_days else start
    repeats = isinstance(strategy, str) and strategy.strip().lower() == RECORDED
    if futures is not None and check_count("--futures", futures) and repeats:
        raise BadInput("Recorded actions fit only the recorded game. Leave out --futures.")
    if html is not None:
        check_free(html)
    newcomer, log = None if repeats else find(game, strategy), FaultLog(game, quiet)
    forker = Forker(game, played, chosen, start, newcomer, game.load_history(history), log)
    given, why = {recipe.name: recipe for recipe in recipes_for(game, as_list(agents))}, None
    try:
        trunk = forker.with_live_rivals(given)
    except NotRepeatable as error:
        trunk, why = forker.with_recorded_rivals(), str(error)
        if futures:
            logger.warning(f"Only the recorded future is played, as {why}.")
    count = futures if futures and not why else 0
    name = newcomer.name if newcomer else RECORDED
    names = [
        f"{one} → {name}" if newcomer and n == chosen else one for n, one in enumerate(played.names)
    ]
    scores, first = list[float](), trunk
    with progress("Playing", max(count, 1) * length, quiet=quiet) as advance:
        for branch in forker.futures(given, trunk, count) if count else [trunk]:
            for time in branch.finish():
                advance(len(scores) * length + time)
            first = first if scores else branch
            scores.append(branch.match.engine.results(names)[chosen].score)

    # It has no seed, since none repeats it.
    record = Recording(Path(path), Header(game=game.name, seats=tuple(names)), first.events)
    record.lines = list(range(2, len(first.events) + 2))
    both, mean = (played, game.replay(record)), estimate(np.array(scores))
    result = Fork(
        game.name,
        chosen,
        played.names[chosen],
        name,
        start,
        played.results[chosen].score,
        mean.mean,
        mean.low,
        mean.high,
        scores,
        bool(count),
        "recorded" if why else "live",
        why,
        first.match.engine.results(names),
        first_difference(game, both, chosen) if newcomer else None,
        tuple(fault for guard in first.guards.values() for fault in guard.faults.values()),
    )
    stem = f"{Path(path).name.partition('.')[0]}-fork"
    if out is not None:
        with Journal(Path(out), stem, record.header) as journal:
            journal.write(first.events)
        result = replace(result, journal=journal.path)
    if html is not None:
        result = replace(result, html=write_page(fork_page(result, game, both), stem, html))
    return result


def _seconds(at: float | str) -> object:
    """A time may be written as the viewer shows it: 4:30."""
    if isinstance(at, str) and (parts := re.fullmatch(r"(?:(\d+):)?(\d+\.?\d*)", at.strip())):
        return 60 * int(parts[1] or 0) + float(parts[2])
    return at
