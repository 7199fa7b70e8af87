"""What a study found, and the same in words."""

import math
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from protocol.terminal import table, table_as_text
from tacbot._studies import STUDIES
from tacbot._studies.design import StudyRow

WIDTH = 100


@dataclass(frozen=True)
class Setting:
    name: str
    value: Any
    whole: Any  # at the thesis's size
    meaning: str


@dataclass(frozen=True)
class StudyReport:
    study: str
    seed: int
    rows: list[StudyRow]
    notes: list[str]
    settings: list[Setting]
    logs: Path | None = None  # the games that it read, in place of its own
    files: tuple[Path, ...] = ()

    def __str__(self) -> str:
        marks = {note: f"[{n}]" for n, note in enumerate(self._row_notes(), 1)}
        rows = (
            (
                row.name,
                _number(row.published),
                *_measured(row),
                " ".join(map(marks.__getitem__, _notes(row))),
            )
            for row in self.rows
        )
        title = f"{self.study}: {STUDIES[self.study]}, seed {self.seed}"
        interval = ">95% interval" * any(row.low is not None for row in self.rows)
        figures = table(title, ("Figure", ">Published", ">Measured", interval, ""), rows)
        notes = [*(f"{mark} {note}" for note, mark in marks.items()), *self.notes]
        chosen = ((one.name, _typed(one.value), one.meaning) for one in self.settings)
        settings = table("Settings", ("--set NAME", "=VALUE", "Meaning"), chosen)
        parts = [table_as_text(figures), *map(_paragraph, notes), table_as_text(settings)]
        lines = "\n".join([*parts, _paragraph(self._cuts())]).strip().split("\n")
        return "\n".join(line.rstrip() for line in lines)

    def _row_notes(self) -> list[str]:
        return list(dict.fromkeys(note for row in self.rows for note in _notes(row)))

    def _cuts(self) -> str:
        if self.logs:
            return f"This is the experiment on the games in {self.logs}, so `field` is not used."
        cuts = [
            f"{one.name} is {_typed(one.value)}, not {_typed(one.whole)}"
            for one in self.settings
            if one.value != one.whole
        ]
        if not cuts:
            return "This is the whole experiment."
        return f"Cut or changed: {'; '.join(cuts)}. --whole runs the thesis's own size."


def _notes(row: StudyRow) -> list[str]:
    return [row.note] * bool(row.note) + [f"Misses the published figure. {row.miss}"] * bool(
        row.miss
    )


def _paragraph(text: str) -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _typed(value: object) -> str:
    """As `--set` takes it."""
    if isinstance(value, tuple | list):
        return ",".join(map(_typed, value))
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def _measured(row: StudyRow) -> tuple[str, str]:
    if row.measured is None or row.low is None or row.high is None:
        return _number(row.measured), ""
    figures = (row.measured, row.low, row.high)
    mean, low, high = (_number(x, like=max(map(abs, figures))) for x in figures)
    return mean, f"{low} to {high}"


def _number(value: float | None, like: float = 0.0) -> str:
    """Four digits, or more for a large number."""
    if value is None:
        return "-"
    size = max(abs(value), abs(like))
    if (value % 1 == 0 and not like) or not math.isfinite(size):
        return f"{value:z,.0f}"
    return f"{value:z,.{min(max(3 - math.floor(math.log10(size)), 0), 4)}f}"
