"""What a study is: its settings at three sizes, and a function from trials to findings."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, Literal

from optimizers.kernels.compiled import Floats
from protocol.settings import Settings
from tacbot._experiments.intervals import Estimate, estimate
from tacbot._studies.stored_trials import Runner

CLOSE = 0.01


@dataclass(frozen=True)
class StudyRow:
    """A figure of the thesis beside ours. `low` and `high` are a 95% interval for a sampled one."""

    name: str
    published: float | None
    measured: float | None
    low: float | None = None
    high: float | None = None
    note: str = ""
    published_as: Literal["value", "floor", "ceiling"] = "value"
    miss: str = ""  # why, if it misses the published figure


def explained(row: StudyRow, reasons: Mapping[str, str]) -> StudyRow:
    """The published figure is missed if it lies outside the interval, and is not within 1%."""
    if row.published is None or row.measured is None:
        return row
    slack = CLOSE * abs(row.published) + 1e-6
    low, high = (row.measured if end is None else end for end in (row.low, row.high))
    under = max(high, row.measured + slack) < row.published and row.published_as != "ceiling"
    over = min(low, row.measured - slack) > row.published and row.published_as != "floor"
    known = (reason for pattern, reason in reasons.items() if re.search(pattern, row.name))
    return replace(row, miss=next(known, "No reason is known.")) if under or over else row


def estimated(name: str, published: float | None, one: Estimate, note: str = "") -> StudyRow:
    """A figure with nothing to average, such as the price of no rooms, is left blank."""
    if not math.isfinite(one.mean):
        return StudyRow(name, published, None, note=note)
    return StudyRow(name, published, one.mean, one.low, one.high, note)


def sampled(name: str, published: float | None, values: Floats, note: str = "") -> StudyRow:
    """The mean of independent values."""
    return estimated(name, published, estimate(values), note)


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


@dataclass(frozen=True)
class Study(Generic[Settings]):
    """Settings are sizes, and choices where the thesis is silent. The last part of each
    one's `Annotated` type describes it.
    """

    conduct: Callable[[Settings, Runner], Findings]
    whole: Settings  # the thesis's own size
    quick: Settings  # under a minute
    default: Settings | None = None  # where the whole takes over twenty minutes on two cores
    reads_logs: bool = False
    # Why a row misses its published figure, by the first pattern that is found in its name.
    reasons: Mapping[str, str] = field(default_factory=dict)
