"""One strategy inside another."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from protocol.strategy import Strategy
from tacbot._agents.names import Recipe
from tacbot._agents.options import parameters_of


def make_with(
    recipe: Recipe, rng: np.random.Generator, history: object = None
) -> Strategy[Any, Any]:
    """It draws from the outer strategy's generator, and so plays as it would in that seat."""
    if recipe.source == "process":  # a generator cannot be handed over, but a seed can
        return recipe.make_from(int(rng.integers(2**53)), history)
    if "rng" in parameters_of(recipe.maker):
        recipe = replace(recipe, maker=partial(recipe.maker, rng=rng))
    return recipe.make(0, 0, history)
