"""The games of each profile, and the payoffs that they show.

Every profile plays the same seeds, from the first on, so the seed is the unit of the bootstrap.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from optimizers.kernels.compiled import Floats
from protocol.chance import stream
from tacbot._agents.packing import PackedAgent
from tacbot._experiments.intervals import CONFIDENCE
from tacbot._experiments.rounds import Rounds
from tacbot._experiments.symmetric_game import Counts, SymmetricGame

RESAMPLES = 1000


class PayoffSamples:
    def __init__(self, rounds: Rounds, agents: Sequence[PackedAgent], seats: int) -> None:
        self._rounds, self._agents, self.seats = rounds, agents, seats
        self.agents = len(agents)
        # By seed, and then in the order of the agents: the seed's own seating is undone.
        self.scores: dict[Counts, list[Floats]] = {}
        self._pure = [tuple(row) for row in (seats * np.eye(self.agents, dtype=int)).tolist()]

    @property
    def games(self) -> int:
        return self._rounds.games

    def seeds(self, profile: Counts) -> int:
        return len(self.scores.get(profile, ()))

    def cost(self, profiles: Iterable[Counts], seeds: int) -> int:
        return len(self._missing(profiles, seeds))

    def play(self, profiles: Iterable[Counts], seeds: int) -> None:
        """Until each has had that many seeds."""
        missing, first = self._missing(profiles, seeds), self._rounds.first_seed
        orders = {k: stream(first + k, "seating").permutation(self.seats) for k, _ in missing}
        games = []
        for offset, profile in missing:
            seated = np.repeat(range(self.agents), profile)[orders[offset]]
            games.append((first + offset, [self._agents[agent] for agent in seated]))
        for (offset, profile), played in zip(missing, self._rounds.play(games), strict=True):
            scores = np.array(played.scores)[orders[offset].argsort()]
            self.scores.setdefault(profile, []).append(scores)

    def payoffs(self) -> dict[Counts, Floats]:
        """By agent. It is NaN for one without a seat."""
        return {profile: own.mean(axis=0) for profile, own in self._adjusted().items()}

    def game(self) -> SymmetricGame:
        return SymmetricGame(list(self.scores), np.array(list(self.payoffs().values())))

    def resampled(self, profiles: Sequence[Counts]) -> SymmetricGame | None:
        """A Bayesian bootstrap, which weights the seeds at random. One seed gives none.

        Few seeds make a bootstrap too narrow, so it is widened to match Student's interval.
        """
        from scipy.special import ndtri, stdtrit  # late, as it is slow to load

        counts, adjusted = list(map(self.seeds, profiles)), self._adjusted()
        if min(counts) < 2:
            return None
        chance, tail = stream(self._rounds.first_seed, "bootstrap"), (1 + CONFIDENCE) / 2
        weights = chance.standard_exponential((max(counts), RESAMPLES), np.float32).T
        tables = []
        for profile, n in zip(profiles, counts, strict=True):
            mean, own = adjusted[profile].mean(axis=0), weights[:, :n]
            shifts = own @ (adjusted[profile] - mean) / own.sum(axis=1, keepdims=True)
            widening = np.sqrt((n + 1) / (n - 1)) * stdtrit(n - 1, tail) / ndtri(tail)
            tables.append(mean + widening * shifts)
        return SymmetricGame(profiles, np.stack(tables, axis=1))

    def _missing(self, profiles: Iterable[Counts], seeds: int) -> list[tuple[int, Counts]]:
        """The profiles of one agent alone play every seed, because they show its luck."""
        wanted = dict.fromkeys([*self._pure, *profiles])
        return sorted((k, profile) for profile in wanted for k in range(self.seeds(profile), seeds))

    def _adjusted(self) -> dict[Counts, Floats]:
        """Each profile's `scores[seed, agent]`, less the luck of the seats that the agent had.

        A seat's luck is what it earned when all seats had one agent. That does not depend on who
        sits where in the other profiles, so taking it out favours nobody.
        """
        luck = np.mean([self.scores[pure] for pure in self._pure], axis=0)
        luck -= luck.mean()
        raw = {p: _by_agent(p, np.array(own)) for p, own in self.scores.items()}
        lucks = {p: _by_agent(p, luck[: len(own)]) for p, own in raw.items()}
        mixed = [profile for profile in raw if profile not in self._pure]
        x, y = (np.concatenate([of[p] - of[p].mean(axis=0) for p in mixed]) for of in (lucks, raw))
        variance = np.nansum(x * x)
        slope = np.clip(np.nansum(x * y) / variance, 0, 1) if variance > 1e-12 else 1.0
        return {profile: raw[profile] - slope * lucks[profile] for profile in raw}


def _by_agent(profile: Counts, scores: Floats) -> Floats:
    shares = np.repeat(np.eye(len(profile)), profile, axis=0)
    return np.asarray(scores @ shares / [count or np.nan for count in profile])
