"""A tournament's tables, plot and report, which are made again from its database at each run."""

import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from local_server.viewer.page import OPENING
from protocol.errors import BadInput
from protocol.terminal import printable
from tacbot._experiments.files import COLOURS, remake, write_csv
from tacbot._experiments.intervals import Estimate
from tacbot._experiments.report import report_page
from tacbot._experiments.standings import Standing, Tournament
from tacbot._experiments.store import FILE_NAME, Scores, Store
from tacbot._games.game import Game

EXPORTS = ("standings.csv", "games.csv", "standings.png")
REPORT = "report.html"
BLUE, ORANGE = COLOURS[:2]


def check_folder(folder: Path, exports: Iterable[str] = EXPORTS) -> None:
    """Files of these names are replaced, so they must be a tournament's own."""
    taken = [name for name in exports if (folder / name).exists()]
    if taken and not (folder / FILE_NAME).exists():
        raise BadInput(f"{folder / taken[0]} would be overwritten. Choose another --out.")


def export(
    store: Store, scores: Scores, result: Tournament, game: Game, folder: Path
) -> Tournament:
    """The result, with the paths of what was written."""
    writers: list[Callable[[Path], object]] = [
        partial(write_csv, rows=map(_standing_row, result.standings)),
        partial(write_csv, rows=map(_flat, store.seats())),
        partial(_plot, result, game),
    ]
    written = remake(folder, dict(zip(EXPORTS, writers, strict=True)))
    report = write_report(folder, report_page(result, scores, game))
    return replace(result, files=(folder / FILE_NAME, *written), report=report)


def write_report(folder: Path, html: bytes) -> Path | None:
    if _is_foreign(folder / REPORT):
        print(f"{folder / REPORT} is not tacbot's. Move it to get a report.", file=sys.stderr)
        return None
    return next(iter(remake(folder, {REPORT: lambda path: path.write_bytes(html)})), None)


def _is_foreign(report: Path) -> bool:
    """A user may have put a page of that name beside an earlier release's results."""
    try:
        with report.open("rb") as file:
            return file.read(len(OPENING)) != OPENING.encode()
    except OSError:
        return report.exists()


def _standing_row(standing: Standing) -> dict[str, Any]:
    row = asdict(standing)
    for name in ("adjusted", "edge"):
        ends = row[name] or dict.fromkeys(("mean", "low", "high"))
        row[name] = {f"{name}_{end}".removesuffix("_mean"): x for end, x in ends.items()}
    return _flat(row)


def _flat(row: Mapping[str, Any]) -> dict[str, Any]:
    pairs = (v.items() if isinstance(v, dict) else [(k, v)] for k, v in row.items())
    return {k: round(v, 4) if isinstance(v, float) else v for k, v in chain(*pairs)}


def _plot(result: Tournament, game: Game, path: Path) -> None:
    from matplotlib.figure import Figure  # not pyplot, which would open in a user's notebook

    standings = result.standings
    figure = Figure((10, 1.6 + 0.36 * len(standings)), layout="constrained")
    figure.suptitle(f"{game.title}: {result.games} games, with 95% intervals", weight="bold")
    scores, edges = figure.subplots(1, 2, sharey=True)
    adjusts = any(standing.adjusted for standing in standings)
    _dots(scores, standings, -0.14 * adjusts, color=BLUE, label="Raw", fmt="o")
    if adjusts:
        _dots(
            scores, [s.adjusted for s in standings], 0.14, color=ORANGE, label="Adjusted", fmt="D"
        )
        scores.legend(frameon=False)
    _dots(edges, [standing.edge for standing in standings], 0, color=BLUE, fmt="o")
    edges.axvline(0, color="grey", linewidth=1)
    names = [printable(standing.agent)[:40] for standing in standings]
    scores.set_yticks(range(len(names)), names, parse_math=False)
    scores.set_ylim(len(names) - 0.5, -0.5)
    for axes, label in ((scores, "Mean score"), (edges, "Edge over the same games' mean")):
        axes.set_xlabel(f"{label} ({game.unit})")
        axes.xaxis.set_major_formatter(_short)
        axes.grid(axis="x", alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    with warnings.catch_warnings(action="ignore"):  # a name may have letters that the font lacks
        figure.savefig(path, format="png", dpi=130)


def _short(value: float, _position: object) -> str:
    return f"{value / 1e6:g}M" if abs(value) >= 1e5 else f"{value:,g}"


def _dots(
    axes: Any, estimates: Iterable[Estimate | Standing | None], offset: float, **style: Any
) -> None:
    shown = [(row + offset, one) for row, one in enumerate(estimates) if one]
    reaches = [0.0 if one.high is None else one.high - one.mean for _, one in shown]
    means, rows = [one.mean for _, one in shown], [row for row, _ in shown]
    axes.errorbar(means, rows, xerr=reaches, capsize=3, markersize=5, **style)
