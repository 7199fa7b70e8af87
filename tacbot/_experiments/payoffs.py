"""What the game among some agents came to, in figures and in words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path

import numpy as np

from optimizers.kernels.compiled import Floats
from protocol.results import Fault
from protocol.terminal import figure, table, table_as_text
from tacbot._experiments.intervals import CONFIDENCE, Estimate
from tacbot._experiments.payoff_samples import PayoffSamples
from tacbot._experiments.standings import interval
from tacbot._experiments.symmetric_game import profiles_testing, support_of
from tacbot._games.names import game_named
from tacbot._workers.fault_log import faults_in_words


@dataclass(frozen=True)
class Profile:
    seats: dict[str, int]  # by agent
    games: int
    payoffs: dict[str, float]  # a seat's mean score, with the luck of its seeds taken out


@dataclass(frozen=True)
class Mixture:
    mixture: dict[str, float]  # each agent's chance of a seat
    regret: Estimate  # the most that one seat gains by choosing its agent


@dataclass(frozen=True)
class Invasion:
    field: str  # the agent in every other seat
    invader: str
    gain: Estimate  # over the field's own agent in that seat


@dataclass(frozen=True)
class Payoffs:
    game: str
    agents: list[str]
    seed: int  # the first
    games: int
    possible: int  # profiles
    profiles: list[Profile]  # that were played
    equilibria: list[Mixture]
    nearest: Mixture | None  # the one of least regret, if the games ran out before any equilibrium
    invasions: list[Invasion]
    marked: int  # games in which an agent was not made, crashed or stalled
    faults: tuple[Fault, ...]
    files: tuple[Path, ...] = ()
    report: Path | None = None

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        yield (
            f"{game_named(self.game).title}: {self.games} games from seed {self.seed}, in "
            f"{len(self.profiles)} of the {self.possible:,} ways to share the seats."
        )
        yield from faults_in_words(self.faults)
        rows = (
            (mixture_in_words(one.mixture), figure(one.regret.mean), interval(one.regret))
            for one in ([self.nearest] if self.nearest else self.equilibria)
        )
        heading = "Nearest to an equilibrium" if self.nearest else "Equilibrium"
        yield table_as_text(table("", (heading, ">Regret", ">95% interval"), rows))
        yield "Regret is the most that one seat could gain by switching to another of these agents."
        yield from cautions(self)
        cells = {(one.field, one.invader): _cell(one.gain) for one in self.invasions}
        grid = ([field, *(cells.get((field, a), "") for a in self.agents)] for field in self.agents)
        numbered = ([n, *row] for n, row in enumerate(grid, 1))
        columns = (">#", "In a field of", *(f">#{n + 1} gains" for n in range(len(self.agents))))
        yield table_as_text(table("", columns, numbered))
        yield from invasions_in_words(self)


def mixture_in_words(mixture: Mapping[str, float]) -> str:
    used = sorted(filter(mixture.get, mixture), key=lambda agent: -mixture[agent])
    return ", ".join(f"{mixture[agent]:.0%} {agent}" for agent in used)


def cautions(result: Payoffs) -> Iterator[str]:
    if result.nearest:
        yield "The games ran out before an equilibrium was found. Play more with --games."
    elif len(result.profiles) < result.possible:
        yield "Other equilibria may lie among the profiles that were not played."
    if any(
        one.regret.high is None for one in [*result.equilibria, *filter(None, [result.nearest])]
    ):
        yield "A profile with one game gives no interval, so this may be luck alone."


def invasions_in_words(result: Payoffs) -> Iterator[str]:
    for field in result.agents:
        gains = {one.invader: one.gain for one in result.invasions if one.field == field}
        sure = [agent for agent, gain in gains.items() if gain.low is not None and gain.low > 0]
        unclear = [agent for agent, gain in gains.items() if gain.high is None or gain.high > 0]
        if sure:
            yield f"A field of {field} is invaded by {', '.join(sure)}."
        elif unclear:
            yield f"A field of {field} may be open to {', '.join(unclear)}. More games would tell."
        else:
            yield f"None of the others invades a field of {field}."


def _cell(gain: Estimate) -> str:
    return figure(gain.mean, "+") + ("" if gain.low is None else f" ({interval(gain, '+')})")


def profiles_of(samples: PayoffSamples, names: Sequence[str]) -> list[Profile]:
    payoffs = samples.payoffs()
    return [
        Profile(
            {name: count for name, count in zip(names, profile, strict=True) if count},
            samples.seeds(profile),
            {name: float(payoffs[profile][n]) for n, name in enumerate(names) if profile[n]},
        )
        for profile in sorted(payoffs, reverse=True)
    ]


def mixture_of(samples: PayoffSamples, names: Sequence[str], mixture: Floats) -> Mixture:
    """The regret's mean is the bootstrap's. In the games as played, an equilibrium's is just 0."""
    regrets = _resampled_gains(samples, mixture)
    if regrets is None:
        regret = Estimate(max(float(samples.game().gains(mixture).max()), 0.0))
    else:
        regrets = regrets.max(axis=1).clip(0)
        regret = _around(float(regrets.mean()), regrets)
    return Mixture(dict(zip(names, mixture.tolist(), strict=True)), regret)


def invasions_of(samples: PayoffSamples, names: Sequence[str]) -> list[Invasion]:
    game, fields, found = samples.game(), np.eye(len(names)), []
    resampled = [_resampled_gains(samples, field) for field in fields]
    for field, invader in permutations(range(len(names)), 2):
        mean, gains = float(game.gains(fields[field])[invader]), resampled[field]
        gain = Estimate(mean) if gains is None else _around(mean, gains[:, invader])
        found.append(Invasion(names[field], names[invader], gain))
    return found


def _resampled_gains(samples: PayoffSamples, mixture: Floats) -> Floats | None:
    game = samples.resampled(profiles_testing(support_of(mixture), samples.agents, samples.seats))
    return game.gains(mixture) if game else None


def _around(mean: float, resamples: Floats) -> Estimate:
    low, high = np.quantile(resamples, ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)).tolist()
    return Estimate(mean, min(low, mean), max(high, mean))
