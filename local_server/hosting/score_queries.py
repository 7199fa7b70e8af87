"""What the server's pages ask of its score file, beside the standings."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from local_server.hosting.database import transaction
from local_server.hosting.score_file import LAYOUT, Finished, SeatScore
from protocol.terminal import ranks

_GAME = "game, id, started, seconds_lost, competition"


def finished_games(path: Path) -> list[Finished]:
    with transaction(path, LAYOUT) as database:
        return [Finished(*row) for row in database.execute(f"SELECT {_GAME} FROM games")]


def games_of(path: Path, competition: str) -> list[tuple[Finished, list[SeatScore]]]:
    """In the order in which they ended. A struck game still has its place in a round."""
    with transaction(path, LAYOUT) as database:
        rows = database.execute(
            f"SELECT {_GAME}, agent, built_in, score FROM games JOIN seats USING (row) "
            "WHERE competition = ? ORDER BY row, seat",
            [competition],
        )
        return [
            (Finished(*game), [SeatScore(seat[5], bool(seat[6]), seat[7]) for seat in seats])
            for game, seats in groupby(rows, key=lambda row: row[:5])
        ]


def players(path: Path) -> list[str]:
    """Every name that has played, in the order of their first games."""
    with transaction(path, LAYOUT) as database:
        query = "SELECT agent FROM seats WHERE NOT built_in GROUP BY agent ORDER BY min(row)"
        return [name for (name,) in database.execute(query)]


def ranks_of_entrants(means: Sequence[tuple[float, bool]]) -> list[int | None]:
    """Given each mean, and whether it is a built-in strategy's. Those take no place."""
    places = iter(ranks([mean for mean, built_in in means if not built_in]))
    return [None if built_in else next(places) for _, built_in in means]
