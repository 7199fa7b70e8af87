"""What tournaments and comparisons share: play the games that the store lacks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from protocol.terminal import progress
from tacbot._agents.names import Recipe
from tacbot._agents.packing import PackedAgent, pack
from tacbot._experiments.store import Store
from tacbot._experiments.terms import agree, terms_of
from tacbot._games.game import Game
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.jobs import Fixture
from tacbot._workers.worker_pool import check_pool, open_pool

# Given the first seed and a game's number: that game's seed, and its agents by seat.
Schedule = Callable[[int, int], tuple[int, Sequence[PackedAgent]]]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `result` is what the finished games came to, if there are any."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


@dataclass(frozen=True, kw_only=True)
class Contest:
    game: Game
    rules: Any
    history: object
    seed: int | None
    games: int
    workers: int | None
    scheduler: str | None
    turn_limit: float
    folder: Path | None
    quiet: bool

    def __post_init__(self) -> None:
        check_pool(self.workers, self.scheduler)

    def begin(
        self, store: Store, kind: str, casts: Mapping[str, Sequence[PackedAgent]], **more: object
    ) -> int:
        """Returns the first seed."""
        terms = terms_of(kind, self.game.name, self.rules, self.history, casts) | more
        terms |= {"games": self.games, "turn_limit": self.turn_limit}
        return agree(store, terms, self.seed, self.folder)

    def play(self, store: Store, first_seed: int, schedule: Schedule) -> bool:
        """False if Ctrl-C stopped it."""
        commentary, done = FaultLog(self.game, self.quiet), store.count()
        if done == self.games:
            commentary.say(f"All {done} games were played already, and are in {self.folder}.")
            return True
        if done:
            commentary.say(f"Resuming: {done} of {self.games} games are played already.")
        template = Fixture(self.game.name, 0, (), self.rules, self.history, self.turn_limit)
        missing = ((n, *schedule(first_seed, n)) for n in range(self.games) if n not in store)
        fixtures = ((n, replace(template, seed=s, seats=tuple(seats))) for n, s, seats in missing)
        try:
            with (
                open_pool(self.workers, self.scheduler, commentary) as venue,
                progress("Games", self.games, log_steps=True, quiet=self.quiet) as advance,
            ):
                advance(done)
                for number, outcome in venue.play(fixtures):
                    store.add(number, outcome)
                    for fault in outcome.result.faults:
                        commentary(fault)
                    advance()
        except KeyboardInterrupt:
            return False
        return True


def pack_all(recipes: Iterable[Recipe]) -> list[PackedAgent]:
    """Two different Python objects of one name are told apart as `Mine` and `Mine (2)`."""
    parcels: dict[tuple[str, int], PackedAgent] = {}
    keys = []
    for recipe in recipes:
        keys.append((recipe.name, id(recipe.maker) if recipe.source == "object" else 0))
        if keys[-1] not in parcels:
            copy = 1 + sum(name == recipe.name for name, _ in parcels)
            renamed = copy > 1 and recipe.source == "object"
            parcels[keys[-1]] = pack(
                replace(recipe, name=f"{recipe.name} ({copy})") if renamed else recipe
            )
    return [parcels[key] for key in keys]
