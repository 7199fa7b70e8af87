"""Searches an agent's options, and then measures the winner on seeds that took no part in that.

Candidates race in heats. All those of a heat, and the agent as given, play the same fresh seeds,
and only the better half go on to as many more. Heats lengthen, whatever the budget, so a larger
budget begins with the games of a smaller one.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from statistics import fmean

from protocol.chance import stream
from protocol.errors import TacError
from tacbot._agents.packing import PackedAgent
from tacbot._experiments.proposals import Proposer
from tacbot._experiments.ranges import Range
from tacbot._experiments.rounds import Rounds
from tacbot._experiments.surface import Surface
from tacbot._experiments.variants import Setting

HEAT, FINAL = 8, 4  # candidates
GROWTH = 1.1  # of the seeds, from one heat to the next
HEATS_SHARE, FINAL_SHARE = 0.58, 0.12  # of the games. The rest measure the winner.
FEWEST_GAMES = 20  # for each field
# The winner's seeds start this far after the first. No search is allowed enough games to get there.
UNSEEN = 1_000_000


@dataclass
class Entry:
    setting: Setting
    agent: PackedAgent
    gaps: dict[int, float] = field(default_factory=dict)  # by the seed's distance from the first
    failed: bool = False  # it marked a game that the given agent did not

    @property
    def gain(self) -> float:
        return fmean(self.gaps.values())


class OptionSearch:
    def __init__(
        self,
        rounds: Rounds,
        given: PackedAgent,
        variant: Callable[[Setting], PackedAgent],
        ranges: Sequence[Range],
        fields: Sequence[Sequence[PackedAgent]],
    ) -> None:
        self._rounds, self._given, self._variant = rounds, given, variant
        self._ranges, self._fields = ranges, fields
        self._offsets = count()  # of the seeds that are not used yet
        self.entries: dict[str, Entry] = {}  # by name

    def find_best(self, proposer: Proposer, games: int, start: Setting) -> Entry:
        """`start` has the given agent's values, where they are within the ranges."""
        self._run_heats(proposer, int(HEATS_SHARE * games))
        surface = self.surface()
        leaders = self._ranked(self.entries.values(), surface)
        top = surface.climb(leaders[0].setting)
        idle = {one.option for n, one in enumerate(self._ranges) if not surface.curve(n).mattered}
        cautious = {**top, **{option: start[option] for option in idle & start.keys()}}
        settings = [top, *[cautious] * (len(idle) < len(top)), *(one.setting for one in leaders)]
        seeds = self._whole_fields(FINAL_SHARE * games / _cost(FINAL), math.floor)
        if not seeds:
            return leaders[0]
        finalists = self._race(self._enter(settings, FINAL), seeds)
        return self._ranked(finalists or self.entries.values(), self.surface())[0]

    def measure(self, best: Entry, games: int) -> list[float]:
        """Its gaps on unseen seeds, with all the games that are left. The fields take turns."""
        fresh = Entry(best.setting, best.agent)
        pairs = self._whole_fields((games - self._rounds.games) / 2, math.floor)
        first = self._whole_fields(UNSEEN, math.ceil)
        self._play([fresh], range(first, first + pairs))
        return list(fresh.gaps.values())

    def surface(self) -> Surface:
        sound = self._sound(self.entries.values())
        return Surface(self._ranges, [one.setting for one in sound], [one.gaps for one in sound])

    def _run_heats(self, proposer: Proposer, games: int) -> None:
        for heat in count():
            seeds = self._whole_fields(2 * GROWTH**heat, math.ceil)
            left = games - self._rounds.games
            size = max((n for n in range(2, HEAT + 1) if _cost(n) * seeds <= left), default=0)
            if not size:
                return
            seed = int(stream(self._rounds.first_seed, "proposals", heat).integers(2**31))
            # Half are drawn blindly. Those cost few games, and show what each option does.
            guided = proposer.propose(size - size // 2, seed, self._worths())
            blind = proposer.propose(size // 2, seed + 1, [])
            self._race(self._enter([*guided, *blind], size), seeds)

    def _worths(self) -> list[tuple[Setting, float]]:
        """Smoothed, so that Optuna does not chase a lucky candidate."""
        settings = [one.setting for one in self.entries.values()]
        if all(one.failed for one in self.entries.values()):
            return [(setting, -math.inf) for setting in settings]
        gains = zip(self.entries.values(), self.surface().gains(settings).tolist(), strict=True)
        return [(one.setting, -math.inf if one.failed else gain) for one, gain in gains]

    def _enter(self, settings: Iterable[Setting], most: int) -> list[Entry]:
        """A setting that comes up again keeps its earlier games."""
        chosen: dict[str, Entry] = {}
        for setting in settings:
            if len(chosen) < most:
                agent = self._variant(setting)
                chosen[agent.name] = self.entries.setdefault(agent.name, Entry(setting, agent))
        return list(chosen.values())

    def _race(self, entries: Sequence[Entry], seeds: int) -> list[Entry]:
        """Gives those that came through."""
        offsets = list(islice(self._offsets, seeds))
        self._play(entries, offsets)
        sound = [one for one in entries if not one.failed]
        sound.sort(key=lambda one: -sum(one.gaps[offset] for offset in offsets))
        better = sound[: math.ceil(len(entries) / 2)]
        if better:
            self._play(better, list(islice(self._offsets, seeds)))
        return [one for one in better if not one.failed]

    def _play(self, entries: Sequence[Entry], offsets: Iterable[int]) -> None:
        games, seats = [], []
        for offset in offsets:
            turn, which = divmod(offset, len(self._fields))
            others = self._fields[which]
            seats.append((offset, seat := turn % (len(others) + 1)))
            for agent in (self._given, *(one.agent for one in entries)):
                seated = [*others[:seat], agent, *others[seat:]]
                games.append((self._rounds.first_seed + offset, seated))
        played = iter(self._rounds.play(games))
        for offset, seat in seats:
            given = next(played)
            for one, game in zip(entries, played, strict=False):
                one.gaps[offset] = game.scores[seat] - given.scores[seat]
                one.failed |= game.marked and not given.marked

    def _ranked(self, entries: Iterable[Entry], surface: Surface) -> list[Entry]:
        sound = self._sound(entries)
        gains = surface.gains([one.setting for one in sound])
        return [sound[index] for index in (-gains).argsort(kind="stable")]

    def _sound(self, entries: Iterable[Entry]) -> list[Entry]:
        if not (sound := [one for one in entries if not one.failed]):
            raise TacError(
                f"Every setting of {self._given.name} that was tried crashed, stalled or could "
                "not be made. Narrow the ranges of --vary."
            )
        return sound

    def _whole_fields(self, seeds: float, rounded: Callable[[float], int]) -> int:
        """So that each field has as many of them."""
        return rounded(seeds / len(self._fields)) * len(self._fields)


def _cost(candidates: int) -> int:
    """The games of a race, for each seed of its first half."""
    return candidates + math.ceil(candidates / 2) + 2
