"""A search's table of candidates and its page, which are made again at each run."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from local_server.viewer.page import pack, page
from tacbot._experiments.exports import write_report
from tacbot._experiments.files import remake, write_csv
from tacbot._experiments.option_search import Entry
from tacbot._experiments.ranges import Choices, Range
from tacbot._experiments.store import FILE_NAME
from tacbot._experiments.surface import Curve, Surface
from tacbot._experiments.tuning import FAULTS_SHOWN, Tuning, conclusion, field_in_words
from tacbot._games.names import game_named
from tacbot._workers.fault_log import faults_in_words

CANDIDATES = "candidates.csv"
SCRIPT = Path(__file__).resolve().parent / "static" / "tuning.js"


def export_tuning(
    result: Tuning,
    ranges: Sequence[Range],
    entries: Sequence[Entry],
    surface: Surface,
    folder: Path,
) -> Tuning:
    """The result, with the paths of what was written."""
    game, smoothed = game_named(result.game), surface.gains([one.setting for one in entries])
    rows = (
        {"candidate": one.agent.name, "games": len(one.gaps), "failed": one.failed}
        | {"gain": round(one.gain, 4), "smoothed_gain": round(gain, 4)}
        | {f"option {r.option}": _cell(r, one.setting[r.option]) for r in ranges}
        for one, gain in zip(entries, smoothed.tolist(), strict=True)
    )
    sound = [one for one in entries if not one.failed]
    charts = {r.option: _chart(r, surface.curve(n), sound, surface) for n, r in enumerate(ranges)}
    report = {
        "title": game.title,
        "unit": game.unit,
        **{key: getattr(result, key) for key in ("agent", "games", "seed", "candidates")},
        "conclusion": conclusion(result, game.unit),
        "faults": list(faults_in_words(result.faults[:FAULTS_SHOWN])),
        "fields": [
            asdict(gain) | {"agent": field_in_words(names), "colour": 0}
            for names, gain in zip(result.fields, result.field_gains, strict=True)
        ],
        "options": [asdict(option) | charts[option.name] for option in result.options],
    }
    written = remake(folder, {CANDIDATES: partial(write_csv, rows=rows)})
    html = page(SCRIPT, pack(report))
    return replace(result, files=(folder / FILE_NAME, *written), report=write_report(folder, html))


def _cell(one: Range, value: str) -> str | float:
    return value if isinstance(one, Choices) else float(value)


def _chart(one: Range, curve: Curve, entries: Sequence[Entry], surface: Surface) -> dict[str, Any]:
    """Gains are from the curve's top. A dot is a candidate, less what the other options explain."""
    places = np.array([one.place(value) for value in curve.values])
    tried = np.array([one.place(entry.setting[one.option]) for entry in entries])
    gains = curve.gains - curve.gains.max()
    unexplained = [e.gain for e in entries] - surface.gains([e.setting for e in entries])
    dots = np.interp(tried, places, gains) + unexplained
    return {
        "choices": isinstance(one, Choices),
        "curve": list(
            zip(curve.values, (places / places[-1]).tolist(), gains.tolist(), strict=True)
        ),
        "dots": np.transpose([tried / places[-1], dots, [len(e.gaps) for e in entries]]).tolist(),
    }
