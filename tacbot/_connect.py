"""Plays game after game on a live server, each from a clean slate."""

from collections.abc import AsyncIterator, Iterable
from pathlib import Path

from agent.live import Login, PlayedGame, Scribe
from protocol.files import make_folder
from protocol.journal import Recording
from tacbot._games import Game
from tacbot._results import SeatResult
from tacbot._strategies import Recipe


async def play_live(
    game: Game, login: Login, recipe: Recipe, history: object, seeds: Iterable[int], out: Path
) -> AsyncIterator[tuple[PlayedGame, SeatResult]]:
    """One game for each of the strategy's seeds."""
    with game.screen() as screen:
        async with game.client(login, Scribe(out, screen)) as client:
            make_folder(out)
            game.warm_up()
            for seed in seeds:
                played = await client.play(recipe.make(seed, 0, history), seed)
                screen.clear()
                history = game.learn(history, played.events)
                lines = list(range(2, 2 + len(played.events)))
                recording = Recording(
                    played.journal.path, played.journal.header, played.events, lines
                )
                yield played, game.replay(recording).results[0]
