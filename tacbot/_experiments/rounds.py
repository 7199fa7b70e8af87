"""Plays games a round at a time, for a search that chooses each round from the scores so far.

A stored game is known by its seed and its seats. To resume, a search simply starts again, and asks
for the same games. One that asks for others, as with a larger budget, still gets the right scores.
"""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, groupby
from operator import itemgetter
from typing import NamedTuple

from protocol.results import Fault
from protocol.terminal import progress
from tacbot._agents.packing import PackedAgent
from tacbot._experiments.contest import Contest, Interrupted
from tacbot._experiments.store import Store, open_store
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.jobs import GameJob
from tacbot._workers.pools import open_pool
from tacbot._workers.worker_pool import WorkerPool

Key = tuple[int, tuple[str, ...]]  # a seed, and the agents' names by seat


class Played(NamedTuple):
    number: int  # in the store
    scores: tuple[float, ...]  # by seat
    marked: bool  # an agent was not made, crashed or stalled


class Rounds:
    def __init__(
        self,
        template: GameJob,
        store: Store,
        pool: WorkerPool,
        log: FaultLog,
        advance: Callable[[float], None],
    ) -> None:
        self._template, self._store, self._pool = template, store, pool
        self._log, self._advance = log, advance
        self.first_seed: int = store.terms()["seed"]
        self._known = dict(_stored_games(store))
        self._used: dict[int, Played] = {}  # by number
        # The lowest first, so that a resumed search numbers its games as a whole one does.
        taken = {played.number for played in self._known.values()}
        self._free = (number for number in count() if number not in taken)

    @property
    def games(self) -> int:
        return len(self._used)

    @property
    def marked(self) -> int:
        return sum(played.marked for played in self._used.values())

    def faults(self) -> tuple[Fault, ...]:
        return self._store.faults(self._used)

    def play(self, games: Sequence[tuple[int, Sequence[PackedAgent]]]) -> list[Played]:
        """Each is a seed, and the agents by seat."""
        keys = [(seed, tuple(agent.name for agent in seats)) for seed, seats in games]
        seats_of = {key: tuple(seats) for key, (_, seats) in zip(keys, games, strict=True)}
        missing = {next(self._free): key for key in seats_of if key not in self._known}
        for key in seats_of.keys() & self._known.keys():
            self._use(self._known[key])
        jobs = (
            (number, replace(self._template, seed=key[0], seats=seats_of[key]))
            for number, key in missing.items()
        )
        for number, outcome in self._pool.play(jobs):
            self._store.add(number, outcome)
            for fault in outcome.result.faults:
                self._log(fault)
            scores = tuple(float(result.score) for result in outcome.result.results)
            self._known[missing[number]] = Played(number, scores, self._store.is_marked(number))
            self._use(self._known[missing[number]])
        return [self._known[key] for key in keys]

    def _use(self, played: Played) -> None:
        self._used[played.number] = played
        self._advance(self.games)


def _stored_games(store: Store) -> Iterator[tuple[Key, Played]]:
    facts = itemgetter("game", "seed", "marked")
    for (number, seed, marked), seats in groupby(store.seats(), facts):
        names, scores = zip(*map(itemgetter("agent", "score"), seats), strict=True)
        yield (seed, names), Played(number, scores, bool(marked))


@contextlib.contextmanager
def open_rounds(
    contest: Contest, kind: str, roles: Mapping[str, Sequence[PackedAgent]], **terms: object
) -> Iterator[Rounds]:
    """The arguments are those of `Contest.begin`. Ctrl-C becomes `Interrupted`, with no result."""
    log = FaultLog(contest.template.game, contest.quiet)
    with open_store(contest.folder) as store:
        # Any budget suits the folder, since the games that are not asked for are left alone.
        roomy = replace(contest, games=max(contest.games, store.last_game() + 1))
        roomy.begin(store, kind, roles, **terms)
        if stored := store.count():
            log.say(f"Resuming: {stored} games are played already.")
        try:
            with (
                open_pool(contest.workers, contest.scheduler, log) as pool,
                progress("Games", contest.games, log_steps=True, quiet=contest.quiet) as advance,
            ):
                yield Rounds(contest.template, store, pool, log, advance)
        except KeyboardInterrupt:
            raise Interrupted(None) from None
