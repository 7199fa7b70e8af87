"""A study small enough to test what all studies share."""

from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from protocol.chance import stream
from tacbot._experiments.intervals import estimate
from tacbot._studies.design import Findings, Panel, Study, sampled
from tacbot._studies.paired import ranking


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    trials: Annotated[int, Meta(ge=1), "throws of each handful"] = 40
    coins: Annotated[tuple[int, ...], Meta(min_length=1), "in a handful"] = (2, 10)


def heads(seed: int, number: int, coins: int) -> int:
    return stream(seed, "coins", number).binomial(coins, 0.5)


def conduct(settings, runner):
    counts = {
        n: np.array(runner.repeat("Throws", heads, settings.trials, n)) for n in settings.coins
    }
    means = {coins: estimate(values) for coins, values in counts.items()}
    return Findings(
        [sampled(f"Heads of {coins}", coins / 2, values) for coins, values in counts.items()],
        {"heads": [Panel("Heads", "Coins", "Mean", {"fair": means})]},
        [ranking("Heads", "10 > 2", {str(coins): one.mean for coins, one in means.items()})],
    )


STUDY = Study(conduct, Settings(), default=Settings(trials=20), quick=Settings(trials=5))
