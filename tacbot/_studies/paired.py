"""Figures of several methods that met the same draws, so that their differences are sharp."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import TypeVar

import numpy as np

from optimizers.kernels.compiled import Floats
from tacbot._experiments.intervals import Estimate, estimate

Name = TypeVar("Name", bound=str)


def of_totals(figure: Callable[[Floats], Floats], draws: Floats) -> Estimate:
    """A figure, such as a ratio, of the totals of `draws[draw, ...]`, with a jackknife interval.

    `figure` takes many sets of totals along its first axis, and gives a number for each.
    """
    totals = draws.sum(axis=0, keepdims=True)
    with np.errstate(all="ignore"):
        whole, without = float(figure(totals)[0]), figure(totals - draws)
    if len(draws) < 2 or not np.isfinite(without).all():
        return Estimate(whole)
    spread = estimate((len(draws) - 1) * without)
    assert spread.high is not None
    reach = spread.high - spread.mean
    return Estimate(whole, whole - reach, whole + reach)


def ranking(what: str, published: str, measured: Mapping[str, float], best: str = "high") -> str:
    """The thesis's order of some methods, in its own terms, beside the order of our means."""
    order = sorted(measured, key=measured.__getitem__, reverse=best == "high")
    signs = (" = " if measured[a] == measured[b] else " > " for a, b in pairwise(order))
    ours = order[0] + "".join(map(str.__add__, signs, order[1:]))
    return f"{what}, best first. Published: {published}. Measured: {ours}."


def paired_ranking(
    what: str,
    published: str,
    means: Mapping[str, float],
    difference: Callable[[str, str], Estimate],
    best: str = "high",
) -> str:
    """A `ranking`, and the neighbours in it whose difference could be 0."""
    order = sorted(means, key=means.__getitem__, reverse=best == "high")
    close = [f"{a} and {b}" for a, b in pairwise(order) if not _is_clear(difference(a, b))]
    doubts = f" Too close to call: {'; '.join(close)}." if close else ""
    return ranking(what, published, means, best) + doubts


def ranking_by_trial(
    what: str, published: str, figures: Mapping[Name, Floats], best: str = "high"
) -> str:
    """From each method's figure in each trial."""
    named = {str(name): own for name, own in figures.items()}
    means = {name: float(own.mean()) for name, own in named.items()}
    return paired_ranking(what, published, means, lambda a, b: estimate(named[a] - named[b]), best)


def _is_clear(difference: Estimate) -> bool:
    low, high = difference.low, difference.high
    return low is not None and high is not None and not low <= 0 <= high
