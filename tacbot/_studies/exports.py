"""A study's tables and plots, which are made again from its trials at each run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

from protocol.errors import BadInput
from tacbot._export import COLOURS, remake, write_csv
from tacbot._studies.design import Findings, Panel
from tacbot._studies.report import StudyReport

MARKERS = "osD^vP*X<>h"
COLUMNS = 3


def check_folder(folder: Path, name: str) -> Path:
    """Gives the place of the trials. The files beside it are replaced, so they must be its own."""
    store = folder / f"{name}.sqlite"
    taken = [
        *folder.glob(f"{name}.csv"),
        *folder.glob(f"{name}.*.csv"),
        *folder.glob(f"{name}.*.png"),
    ]
    if taken and not store.exists():
        raise BadInput(f"{taken[0]} could be overwritten. Choose another --out.")
    return store


def export(report: StudyReport, findings: Findings, folder: Path) -> list[Path]:
    writers: dict[str, Callable[[Path], None]] = {
        f"{report.study}.csv": partial(write_csv, rows=map(asdict, report.rows))
    }
    for stem, panels in findings.figures.items():
        writers[f"{report.study}.{stem}.csv"] = partial(write_csv, rows=_points(panels))
        writers[f"{report.study}.{stem}.png"] = partial(_plot, panels)
    return remake(folder, writers)


def _points(panels: Sequence[Panel]) -> Iterator[dict[str, Any]]:
    for panel in panels:
        for name, points in panel.series.items():
            for x, y in points.items():
                yield {"panel": panel.title, "series": name, "x": x, **asdict(y)}


def _plot(panels: Sequence[Panel], path: Path) -> None:
    from matplotlib.figure import Figure  # not pyplot, which would open in a user's notebook

    columns = 2 if len(panels) == 4 else min(len(panels), COLUMNS)
    rows = -(-len(panels) // columns)
    figure = Figure((5.6 * columns, 4.2 * rows), layout="constrained")
    names = dict.fromkeys(name for panel in panels for name in panel.series)
    looks = zip(cycle(COLOURS), cycle(MARKERS))
    styles = {name: {"color": c, "marker": m} for name, (c, m) in zip(names, looks, strict=False)}
    for number, panel in enumerate(panels, 1):
        _draw(figure.add_subplot(rows, columns, number), panel, styles)
    figure.savefig(path, format="png", dpi=110)


def _draw(axes: Any, panel: Panel, styles: dict[str, dict[str, str]]) -> None:
    """Bars show the 95% intervals."""
    labels = [x for points in panel.series.values() for x in points if isinstance(x, str)]
    labels = list(dict.fromkeys(labels))
    for number, (name, points) in enumerate(panel.series.items()):
        offset = 0.5 * ((number + 0.5) / len(panel.series) - 0.5)
        xs = [labels.index(x) + offset if isinstance(x, str) else x for x in points]
        reaches = [0.0 if y.high is None else y.high - y.mean for y in points.values()]
        axes.errorbar(
            xs,
            [y.mean for y in points.values()],
            reaches if any(reaches) else None,
            label=name,
            linestyle="none" if labels else "-",
            markersize=5 if len(xs) <= 30 else 0,
            capsize=2,
            **styles[name],
        )
    if labels:
        axes.set_xticks(range(len(labels)), labels, rotation=30, ha="right")
        axes.set_xlim(-0.5, len(labels) - 0.5)
    else:
        axes.set_xscale(panel.x_scale)
        axes.xaxis.set_major_formatter("{x:g}")
    axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    if len(panel.series) > 1:
        axes.legend(frameon=False, fontsize="small")
