"""What tournaments and comparisons share: play the games that the store lacks."""

import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from protocol.errors import BadInput
from protocol.files import Place
from protocol.terminal import progress
from tacbot._agents.names import Recipe
from tacbot._agents.packing import PackedAgent, pack
from tacbot._agents.remote import Launcher
from tacbot._experiments.store import Store
from tacbot._experiments.terms import agree, terms_of
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.jobs import GameJob, Outcome
from tacbot._workers.pools import check_pool, open_pool

# Given the first seed and a game's number: that game's seed, and its agents by seat.
Schedule = Callable[[int, int], tuple[int, Sequence[PackedAgent]]]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `result` is what the finished games came to, if there are any."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


@dataclass(frozen=True)
class Contest:
    template: GameJob  # every game is this one, with a seed and agents
    games: int
    seed: int | None
    workers: int | None
    scheduler: str | None
    out: Place | None
    quiet: bool
    journals: bool = False  # keep each game's, in a folder of that name

    def __post_init__(self) -> None:
        check_pool(self.workers, self.scheduler)
        if self.journals and self.out is None:
            raise BadInput("--journals needs --out DIR, to keep them in.")
        if self.journals and self.scheduler:
            raise BadInput(
                "--journals would stay on the cluster's machines. Leave out one of the two."
            )

    @property
    def folder(self) -> Path | None:
        return None if self.out is None else Path(self.out)

    def begin(
        self, store: Store, kind: str, roles: Mapping[str, Sequence[PackedAgent]], **more: object
    ) -> int:
        """Returns the first seed."""
        terms = terms_of(kind, self.template, roles) | more | {"games": self.games}
        return agree(store, terms, self.seed, self.folder, FaultLog(None, self.quiet).say)

    def play(
        self,
        store: Store,
        first_seed: int,
        schedule: Schedule,
        is_enough: Callable[[int, Outcome], bool] = lambda *_: False,
    ) -> bool:
        """False if Ctrl-C stopped it. `is_enough` hears of each game, and may end the play."""
        log, done = FaultLog(self.template.game, self.quiet), store.count()
        if done == self.games:
            log.say(f"All {done} games were played already, and are in {self.folder}.")
            return True
        if done:
            log.say(f"Resuming: {done} of {self.games} games are played already.")
        missing = ((n, *schedule(first_seed, n)) for n in range(self.games) if n not in store)
        # A journal moves out of this once its game is over, so a kill leaves no cut one in sight.
        drafts = self.folder / "journals" / ".unfinished" if self.folder and self.journals else None
        template = replace(self.template, out=drafts)
        jobs = ((n, replace(template, seed=s, seats=(*seats,))) for n, s, seats in missing)
        try:
            with (
                open_pool(self.workers, self.scheduler, log) as pool,
                progress("Games", self.games, log_steps=True, quiet=self.quiet) as advance,
            ):
                advance(done)
                for number, outcome in pool.play(jobs):
                    if drafts and outcome.result.journal:
                        outcome.result.journal.replace(drafts.with_name(f"game{number}.jsonl"))
                    store.add(number, outcome)
                    for fault in outcome.result.faults:
                        log(fault)
                    advance()
                    if is_enough(number, outcome):
                        break
        except KeyboardInterrupt:
            return False
        finally:
            if drafts:
                shutil.rmtree(drafts, ignore_errors=True)
        return True


def pack_all(recipes: Iterable[Recipe]) -> list[PackedAgent]:
    """Two different Python objects of one name are told apart as `Mine` and `Mine (2)`."""
    packed: dict[tuple[str, object], PackedAgent] = {}
    keys = []
    for recipe in recipes:
        is_object = recipe.source in ("object", "process")
        code = recipe.maker.digest if isinstance(recipe.maker, Launcher) else id(recipe.maker)
        keys.append((recipe.name, code if is_object else 0))
        if keys[-1] not in packed:
            copy = 1 + sum(name == recipe.name for name, _ in packed)
            name = f"{recipe.name} ({copy})" if copy > 1 else recipe.name
            packed[keys[-1]] = replace(pack(recipe), name=name if keys[-1][1] else recipe.name)
    return [packed[key] for key in keys]
