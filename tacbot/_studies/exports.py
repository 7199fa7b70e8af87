"""A study's tables and plots, which are made again from its trials at each run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

from protocol.errors import BadInput
from tacbot._experiments.files import COLOURS, remake, write_csv
from tacbot._studies.design import Findings, Panel

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

MARKERS = "osD^vP*X<>h"
COLUMNS = 3


def check_unclaimed(folder: Path, name: str) -> None:
    """A study replaces its exports. Before its first trial, a file so named is someone else's."""
    for pattern in (f"{name}.csv", f"{name}.*.csv", f"{name}.*.png"):
        for taken in folder.glob(pattern):
            raise BadInput(f"{taken} could be overwritten. Choose another --out.")


def export(name: str, findings: Findings, folder: Path) -> list[Path]:
    writers: dict[str, Callable[[Path], None]] = {
        f"{name}.csv": partial(write_csv, rows=map(asdict, findings.rows))
    }
    for stem, panels in findings.figures.items():
        writers[f"{name}.{stem}.csv"] = partial(write_csv, rows=_points(panels))
        writers[f"{name}.{stem}.png"] = partial(_plot, panels)
    return remake(folder, writers)


def _points(panels: Sequence[Panel]) -> Iterator[dict[str, object]]:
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
    styles = dict(zip(names, looks, strict=False))
    keys: dict[str, Artist] = {}
    for number, panel in enumerate(panels, 1):
        _draw(axes := figure.add_subplot(rows, columns, number), panel, styles)
        handles, labels = axes.get_legend_handles_labels()
        keys |= dict(zip(labels, handles, strict=True))
    if len(keys) > 1:  # under the panels, where it hides nothing
        across = min(len(keys), 3 * columns)
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=across)
    figure.savefig(path, format="png", dpi=110)


def _draw(axes: "Axes", panel: Panel, styles: dict[str, tuple[str, str]]) -> None:
    """Bars show the 95% intervals."""
    places = dict.fromkeys(x for points in panel.series.values() for x in points)
    labels = [x for x in places if isinstance(x, str)]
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
            color=styles[name][0],
            marker=styles[name][1],
        )
    if labels:
        axes.set_xticks(range(len(labels)), labels, rotation=30, ha="right")
        axes.set_xlim(-0.5, len(labels) - 0.5)
    else:
        axes.set_xscale(panel.x_scale)
        axes.xaxis.set_major_formatter("{x:g}")
        if panel.x_scale == "linear" and all(float(x) % 1 == 0 for x in places):
            axes.locator_params(axis="x", integer=True)
    axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label, yscale=panel.y_scale)
    if panel.y_scale == "log":
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
