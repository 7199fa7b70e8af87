"""Spends a budget of games on the profiles that decide a symmetric game's equilibria.

It starts with every profile, or if they are too many with each agent alone and against one invader.
An equilibrium among some agents is then tested against the others. If one of those gains, it joins
them, and their game is played out in turn. What is left goes to more seeds for what was found.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from optimizers.kernels.compiled import Floats
from tacbot._experiments.payoff_samples import PayoffSamples
from tacbot._experiments.symmetric_game import (
    Counts,
    SymmetricGame,
    count_profiles,
    profiles_among,
    profiles_testing,
    support_of,
)

# It plays every profile if each can have this many seeds. Three agents' dynamics need them all, so
# for those one seed is enough.
SEEDS_FOR_ALL = 4
SEEDS_TO_TRUST = 8  # an equilibrium's profiles get this many before it looks for another
# A first look at some profiles takes this share of the games that are left, or else two seeds.
LOOK_AT_ALL, LOOK_AT_SOME = 1 / 2, 1 / 12


def invasion_profiles(agents: int, seats: int) -> list[Counts]:
    alone = (profiles_testing([agent], agents, seats) for agent in range(agents))
    return list(dict.fromkeys(profile for profiles in alone for profile in profiles))


def search_equilibria(samples: PayoffSamples, games: int) -> list[Floats]:
    """Gives the equilibria. Without any, it gives the fully tested mixture of least regret."""
    agents, seats = samples.agents, samples.seats
    invasions = invasion_profiles(agents, seats)
    first, share = invasions, LOOK_AT_SOME
    if count_profiles(agents, seats) * (SEEDS_FOR_ALL if agents > 3 else 1) <= games:
        first, share = list(profiles_among(range(agents), agents, seats)), LOOK_AT_ALL
    seeds = min(games // len(first), max(int(share * games / len(first)), 2))
    samples.play(first, seeds)
    while True:
        game, left = samples.game(), games - samples.games
        points = list(game.rest_points())
        tested = [one for one in points if not np.isnan(game.gains(one)).any()]
        found = list(filter(game.is_equilibrium, tested))
        best = found or [min(tested, key=lambda mixture: game.gains(mixture).max())]
        needed = [p for one in best for p in profiles_testing(support_of(one), agents, seats)]
        # With an equilibrium in hand, the hunt for another may not starve it of seeds.
        thin = bool(found) and min(map(samples.seeds, needed)) < SEEDS_TO_TRUST
        leads = _leads(game, points, left, desperate=not found)
        if not (
            (thin and _deepen(samples, needed, left))
            or _follow(samples, leads, seeds, left, careful=bool(found))
            or _deepen(samples, [*invasions, *needed], left)
            or _deepen(samples, needed, left)
        ):
            return best


def _leads(
    game: SymmetricGame, points: Sequence[Floats], left: int, desperate: bool
) -> Iterator[list[Counts]]:
    """Sets of profiles that may hold an equilibrium, the likeliest first."""
    refuted = sorted(filter(game.is_refuted, points), key=lambda one: np.nanmax(game.gains(one)))
    for mixture in points:
        if not game.is_refuted(mixture):
            yield profiles_testing(support_of(mixture), game.agents, game.seats)
    supports = dict.fromkeys(
        tuple(sorted({*support_of(mixture), int(np.nanargmax(game.gains(mixture)))}))
        for mixture in refuted
    )
    # Best replies can go round in a circle, and then only a larger game has the equilibrium.
    unions = (tuple(sorted({*a, *b})) for a in supports for b in supports if desperate)
    for support in dict.fromkeys([*supports, *sorted(unions, key=len)]):
        affordable = count_profiles(len(support), game.seats) <= game.size + left
        if affordable and not game.knows(support):
            yield list(profiles_among(support, game.agents, game.seats))


def _follow(
    samples: PayoffSamples, leads: Iterator[list[Counts]], seeds: int, left: int, careful: bool
) -> bool:
    """Plays the first lead that is new and can be afforded. False if there is none."""
    for lead in leads:
        if new := [profile for profile in lead if not samples.seeds(profile)]:
            depth = min(seeds, max(int(LOOK_AT_SOME * left / len(new)), 2))
            if samples.cost(new, depth) > (left // 2 if careful else left):
                depth = 0 if careful or len(new) > left else 1
            if depth:
                samples.play(new, depth)
                return True
    return False


def _deepen(samples: PayoffSamples, profiles: Sequence[Counts], left: int) -> bool:
    """More seeds for those that have fewest. False if not even one more each can be afforded."""
    fewest = min(map(samples.seeds, profiles))
    step = max(fewest // 2, 1)
    while step and samples.cost(profiles, fewest + step) > left:
        step //= 2
    if step:
        samples.play(profiles, fewest + step)
    return step > 0
