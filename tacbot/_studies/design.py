"""What a study is: its settings at three sizes, and a function from trials to findings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Generic, Literal, Protocol, TypeVar

import numpy as np

from protocol.settings import Settings
from tacbot._experiments.intervals import Estimate, estimate

Result = TypeVar("Result")


@dataclass(frozen=True)
class StudyRow:
    """A figure of the thesis beside ours. `low` and `high` are a 95% interval for a sampled one."""

    name: str
    published: float | None
    measured: float | None
    low: float | None = None
    high: float | None = None
    note: str = ""


def sampled(
    name: str, published: float | None, values: Sequence[float], note: str = ""
) -> StudyRow:
    """The mean of independent values."""
    one = mean_of(values)
    return StudyRow(name, published, one.mean, one.low, one.high, note)


def mean_of(values: Sequence[float]) -> Estimate:
    return estimate(np.asarray(values, np.float64))


def ranking(what: str, published: str, measured: Mapping[str, float], best: str = "high") -> str:
    """The thesis's order of some methods, in its own terms, beside the order of our means."""
    order = sorted(measured, key=measured.__getitem__, reverse=best == "high")
    signs = (" = " if measured[a] == measured[b] else " > " for a, b in pairwise(order))
    ours = order[0] + "".join(map(str.__add__, signs, order[1:]))
    return f"{what}, best first. Published: {published}. Measured: {ours}."


@dataclass(frozen=True)
class Panel:
    """Series over numbers are drawn as lines, and series over names as dots."""

    title: str
    x_label: str
    y_label: str
    series: Mapping[str, Mapping[float, Estimate] | Mapping[str, Estimate]]
    x_scale: Literal["linear", "log"] = "linear"
    y_scale: Literal["linear", "log"] = "linear"


@dataclass(frozen=True)
class Findings:
    rows: Sequence[StudyRow]
    figures: Mapping[str, Sequence[Panel]]  # by the stem of the file
    notes: Sequence[str] = ()


class Lab(Protocol):
    """Runs a study's trials."""

    seed: int
    logs: Path | None

    def run(self, title: str, trials: Iterable[partial[Result]]) -> list[Result]:
        """The results in order, from the workers, or from the store if they are known.

        A trial is a function of a module with arguments that JSON can hold. They must settle its
        result, which comes back as the function's return annotation says.
        """


@dataclass(frozen=True)
class Study(Generic[Settings]):
    """Settings are sizes, and choices where the thesis is silent. Each needs a description."""

    conduct: Callable[[Settings, Lab], Findings]
    whole: Settings  # the thesis's own size
    default: Settings  # under twenty minutes on two cores
    quick: Settings  # under a minute
    reads_logs: bool = False
