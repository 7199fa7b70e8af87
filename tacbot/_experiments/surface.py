"""A smooth estimate of a setting's gain, from all the noisy candidates at once.

It is a Gaussian process: a curve for each option, plus one surface for how they interact. Noise has
two parts, a candidate's own and the given agent's, which candidates on the same seeds share. The
size of every part is fitted by maximum likelihood, so the curve of an option that does nothing goes
flat, and a candidate that was merely lucky is pulled back to its neighbours.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats
from tacbot._experiments.ranges import Choices, Range
from tacbot._experiments.variants import Setting

BEND = 0.3  # a curve's length scale, as a share of its range
STEPS = 40  # of the fit
POINTS = 41  # that a curve is computed at
# An option mattered if one of its values beats another by this many standard errors. The two are
# picked from many, so 2 would be too few.
CLEARLY = 3.0


class Curve(NamedTuple):
    values: list[str]
    gains: Floats  # up to a constant
    mattered: bool


class Surface:
    def __init__(
        self,
        ranges: Sequence[Range],
        settings: Sequence[Setting],
        gaps: Sequence[Mapping[int, float]],
    ) -> None:
        """`gaps` has each setting's score less the given agent's, by seed."""
        self._ranges, self._places = ranges, _places(ranges, settings)
        means = np.array([np.mean(list(own.values())) for own in gaps])
        self._level, self._scale = float(means.mean()), float(means.std()) or 1.0
        seen, counts = (means - self._level) / self._scale, np.array([len(own) for own in gaps])
        shared = np.array([[len(one.keys() & other.keys()) for one in gaps] for other in gaps])
        noises = np.diag(1 / counts), shared / np.outer(counts, counts)
        parts = np.array([*self._likeness(self._places), *noises])
        sizes = np.array([*[1 / len(parts)] * (len(parts) - 2), 1.0, 1.0])
        for _ in range(STEPS):
            # A minorise-maximise step for variance components, which never lowers the likelihood.
            inverse = np.linalg.inv(np.tensordot(sizes, parts, 1) + 1e-6 * np.eye(len(seen)))
            weights = inverse @ seen
            self._sizes, self._inverse, self._weights = sizes[:-2], inverse, weights
            explained = (parts @ weights @ weights).clip(0)
            sizes = sizes * np.sqrt(explained / np.tensordot(parts, inverse, 2).clip(1e-12))

    def gains(self, settings: Sequence[Setting]) -> Floats:
        likeness = np.array(self._likeness(_places(self._ranges, settings)))
        return np.asarray(self._level + self._scale * (self._sizes @ (likeness @ self._weights)))

    def curve(self, index: int) -> Curve:
        """What one option does on average, whatever the others are."""
        one, size = self._ranges[index], self._sizes[index]
        values = one.values(POINTS)
        places = np.array([one.place(value) for value in values])
        likeness = size * _likeness(one, places, self._places[:, index])
        gains = likeness @ self._weights
        doubt = size * _likeness(one, places, places) - likeness @ self._inverse @ likeness.T
        errors = np.sqrt((np.add.outer(doubt.diagonal(), doubt.diagonal()) - 2 * doubt).clip(1e-12))
        clearest = (np.subtract.outer(gains, gains) / errors).max()
        return Curve(values, self._scale * gains, bool(clearest > CLEARLY))

    def climb(self, start: Setting) -> Setting:
        """The top of the hill that `start` is on, reached by changing one option at a time."""
        best = start
        for one in [*self._ranges] * 2:
            tries = [best, *({**best, one.option: value} for value in one.values(POINTS))]
            best = tries[self.gains(tries).argmax()]
        return best

    def _likeness(self, places: Floats) -> list[Floats]:
        """With the candidates: by each option, by all at once, and a constant for their level."""
        each = [_likeness(r, places[:, n], self._places[:, n]) for n, r in enumerate(self._ranges)]
        # The interaction leaves out what single options explain, so it cannot take their credit.
        apart = [
            _likeness_apart(r, k, places[:, n], self._places[:, n])
            for n, (r, k) in enumerate(zip(self._ranges, each, strict=True))
        ]
        total = np.sum(apart, axis=0)
        pairs = (total**2 - np.sum(np.square(apart), axis=0)) / len(each)
        return [*each, pairs, np.ones_like(pairs)]


def _places(ranges: Sequence[Range], settings: Sequence[Setting]) -> Floats:
    return np.array([[one.place(setting[one.option]) for one in ranges] for setting in settings])


def _likeness(one: Range, these: Floats, those: Floats) -> Floats:
    distances = np.abs(np.subtract.outer(these, those))
    if isinstance(one, Choices):
        return np.where(distances == 0, 1.0, 0.0)
    return np.asarray(np.exp(-((distances / BEND) ** 2) / 2))


def _likeness_apart(one: Range, likeness: Floats, these: Floats, those: Floats) -> Floats:
    """That of curves whose mean over the range is 0."""
    grid = np.array([one.place(value) for value in one.values(9)])
    first, second = (_likeness(one, places, grid).mean(axis=1) for places in (these, those))
    return np.asarray(likeness - np.outer(first, second) / _likeness(one, grid, grid).mean())
