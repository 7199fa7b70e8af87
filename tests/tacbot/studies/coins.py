"""A study small enough to test what all studies share."""

from functools import partial
from typing import Annotated

from msgspec import Meta, Struct

from protocol.chance import stream
from tacbot._studies.design import Findings, Panel, Study, mean_of, ranking, sampled


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    trials: Annotated[int, Meta(ge=1, description="throws of each handful")] = 40
    coins: Annotated[tuple[int, ...], Meta(min_length=1, description="in a handful")] = (2, 10)


def heads(seed: int, number: int, coins: int) -> int:
    return stream(seed, "coins", number).binomial(coins, 0.5)


def conduct(settings, lab):
    counts = {
        coins: lab.run(
            "Throws", (partial(heads, lab.seed, n, coins) for n in range(settings.trials))
        )
        for coins in settings.coins
    }
    means = {coins: mean_of(values) for coins, values in counts.items()}
    return Findings(
        [sampled(f"Heads of {coins}", coins / 2, values) for coins, values in counts.items()],
        {"heads": [Panel("Heads", "Coins", "Mean", {"fair": means})]},
        [ranking("Heads", "10 > 2", {str(coins): one.mean for coins, one in means.items()})],
    )


STUDY = Study(conduct, whole=Settings(), default=Settings(trials=20), quick=Settings(trials=5))
