"""Chapter 2's ratios and figures. Nothing is sampled, so the seed changes nothing."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import pairwise
from typing import Annotated, TypeVar

from msgspec import Meta, Struct

from optimizers.mechanism import search, three_agents
from optimizers.mechanism.rebates import best_rebates
from optimizers.mechanism.thresholds import Mechanism
from tacbot._experiments.intervals import Estimate
from tacbot._studies.design import Findings, Panel, Study, StudyRow
from tacbot._studies.paired import ranking
from tacbot._studies.stored_trials import Runner

Agents = Annotated[int, Meta(ge=3, le=search.MAX_AGENTS)]
Place = TypeVar("Place", int, float)
ROOMMATES = 6
AS_PRINTED = ((1 / 9, 0, 2), (1 / 3, 10, 11), (1, 4, 20))
METHODS = ("linear", "destroy a fixed number", "destroy nothing")
PLOTTED = "The thesis only plots this."


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    agents: Annotated[int, Meta(ge=3, le=20), "in figures 2.6 and 2.7"] = 10
    one_loser: Annotated[tuple[Agents, ...], "numbers of agents that share one item fewer"] = tuple(
        range(3, 13)
    )
    grid: Annotated[int, Meta(ge=2, le=500), "values of k on a curve"] = search.GRID
    profile_steps: Annotated[
        int, Meta(ge=1, le=1000), "of each value, to try section 2.7's mechanism"
    ] = 180


def curve(agents: int, items: int, p: int, grid: int) -> dict[float, float]:
    return {i / grid: best_rebates(agents, items, i / grid, p).ratio for i in range(grid)}


def best(agents: int, items: int, grid: int) -> Mechanism:
    return search.best_mechanism(agents, items, grid=grid)


def rivals(agents: int, items: int) -> tuple[float, float]:
    fixed = search.destroying_a_fixed_number(agents, items)
    return fixed, search.destroying_nothing(agents, items).ratio


def bounds(grid: int) -> dict[float, tuple[float, float]]:
    ks = sorted({1 / 3, *(i / grid for i in range(1, grid + 1))})
    one, two = three_agents.bound_allocating_one, three_agents.bound_allocating_two
    return {k: (one(k), two(k)) for k in ks}


def worst(pieces: three_agents.Pieces, steps: int) -> tuple[float, float]:
    return three_agents.worst_on_a_grid(pieces, steps)


def conduct(settings: Settings, runner: Runner) -> Findings:
    n, grid, car = settings.agents, settings.grid, (ROOMMATES, ROOMMATES - 1)
    one_loser, by_items = [(x, x - 1) for x in settings.one_loser], [(n, m) for m in range(1, n)]
    sizes = list(dict.fromkeys([car, *one_loser, *by_items]))
    found = runner.run("Mechanisms", (partial(best, *size, grid) for size in sizes))
    others = runner.run("Rivals", (partial(rivals, *size) for size in sizes))
    ratios = {size: (a.ratio, *b) for size, a, b in zip(sizes, found, others, strict=True)}
    cases = [(n, m, p) for m in range(2, n) for p in range(1, m)]
    car_curve, *drawn = runner.run(
        "Curves", (partial(curve, *case, grid) for case in [(*car, car[1] - 1), *cases])
    )
    curves = {(m, p): one for (_, m, p), one in zip(cases, drawn, strict=True)}
    [bounded] = runner.run("Bounds", [partial(bounds, grid)])
    rules = (three_agents.OPTIMAL, AS_PRINTED)
    tried = runner.run(
        "Three agents", (partial(worst, one, settings.profile_steps) for one in rules)
    )
    compared = {m: ratios[n, m] for _, m in by_items}
    rows = [
        *_one_loser_rows({size[0]: ratios[size] for size in one_loser}),
        *_roommate_rows(found[0], car_curve),
        *_curve_rows(n, curves),
        *_item_rows(n, compared),
        *_three_agent_rows(bounded[1 / 3], *tried),
    ]
    by_p = {f"p = {p}": curves[n - 1, p] for p in range(1, n - 1)}
    by_m = {f"{m} items": curves[m, m - 1] for m in range(2, n)}
    figures = {
        "figure-2.5": [_panel("6 agents, 5 items", "k", {"p = 4": car_curve})],
        "figure-2.6": [
            _panel(f"{n} agents, {n - 1} items", "k", by_p),
            _panel(f"{n} agents, at most one item destroyed", "k", by_m),
        ],
        "figure-2.7": [_panel(f"{n} agents", "Items", _columns(METHODS, compared))],
        "figure-2.8": [
            _panel("Upper bounds", "k", _columns(("one item given out", "two items"), bounded))
        ],
        "figure-2.9": [_second_winner(grid)],
    }
    last = dict(zip(METHODS, compared[n - 1], strict=True))
    notes = [
        ranking(f"{n} agents and {n - 1} items", " > ".join(METHODS), last),
        "Figures 2.4 and 2.10 are diagrams of regions and no results, so they are not drawn.",
    ]
    return Findings(rows, figures, notes)


def _one_loser_rows(ratios: Mapping[int, tuple[float, float, float]]) -> Iterator[StudyRow]:
    note = "Published as 1 - 2/(n^2 - n), which is the ratio at k = 1/n. Another k may beat it."
    for n, (ours, _, _) in ratios.items():
        yield StudyRow(f"Ratio, {n} agents, {n - 1} items", 1 - 2 / (n * n - n), ours, note=note)
    if ratios:
        _, fixed, nothing = map(max, zip(*ratios.values(), strict=True))
        yield StudyRow("Highest of these when destroying nothing", 0, nothing)
        yield StudyRow("Highest when destroying a fixed number", 0.5, fixed, published_as="ceiling")


def _roommate_rows(found: Mechanism, ratios: Mapping[float, float]) -> Iterator[StudyRow]:
    note = "The thesis names k = 0.20, and then looks for the peak around 0.175."
    yield StudyRow(
        "Figure 2.5: best k on the grid", 0.2, max(ratios, key=ratios.__getitem__), note=note
    )
    yield StudyRow("Roommates: k", 1 / 6, found.k)
    yield StudyRow("Roommates: largest size of any a", 0, round(max(map(abs, found.a)), 9))
    for i, (published, ours) in enumerate(zip((0, 0, 0, -1 / 6, 1), found.b, strict=True), 1):
        yield StudyRow(f"Roommates: b{i}", published, round(ours, 9))


def _curve_rows(
    n: int, curves: Mapping[tuple[int, int], Mapping[float, float]]
) -> Iterator[StudyRow]:
    _, p, k = max((r, p, k) for p in range(1, n - 1) for k, r in curves[n - 1, p].items())
    yield StudyRow("Figure 2.6: best p", 8 if n == 10 else None, p)
    yield StudyRow("Figure 2.6: best k", 0.1 if n == 10 else None, k)
    peaks = {case: max(ratios.values()) for case, ratios in curves.items()}
    beaten = sum(peak > peaks[m, m - 1] + search.NOISE for (m, _), peak in peaks.items())
    yield StudyRow(f"Curves, of {len(curves)}, that beat p = items - 1", 0, beaten)
    dipping = sum(_dips(ratios.values()) for ratios in curves.values())
    yield StudyRow(f"Curves, of {len(curves)}, with several peaks", 0, dipping)


def _dips(ratios: Iterable[float]) -> bool:
    rises = [b > a for a, b in pairwise(ratios) if abs(b - a) > search.NOISE]
    return (False, True) in pairwise(rises)


def _item_rows(n: int, compared: Mapping[int, tuple[float, float, float]]) -> Iterator[StudyRow]:
    alike = max(m for m, ratios in compared.items() if max(ratios) - min(ratios) <= search.NOISE)
    yield StudyRow("Figure 2.7: most items at which all coincide", 4 if n == 10 else None, alike)
    for m, ratios in compared.items():
        for method, ratio in zip(METHODS, ratios, strict=True):
            yield StudyRow(f"Figure 2.7, m = {m}: {method}", None, ratio, note=PLOTTED)


def _three_agent_rows(
    bounded: tuple[float, float], corrected: tuple[float, float], printed: tuple[float, float]
) -> Iterator[StudyRow]:
    yield StudyRow("Figure 2.8: bound at k = 1/3, one item given out", 0.75, bounded[0])
    yield StudyRow("Figure 2.8: bound at k = 1/3, two items", 0.75, bounded[1])
    note = "Two of the rebate's coefficients are corrected: 10/32 is -1/32, and 4/32 is -4/32."
    yield StudyRow("Section 2.7: ratio", 0.75, corrected[0], note=note)
    yield StudyRow("Section 2.7: largest deficit", 0, round(corrected[1], 9), note=note)
    yield StudyRow("Section 2.7: largest deficit as printed", 0, printed[1], note=note)


def _second_winner(grid: int) -> Panel:
    thirds = [i / grid for i in range(grid + 1)]
    series = {
        "linear, k = 1/3": {v3: Estimate(max(1 / 3, v3)) for v3 in thirds},
        "optimal": {v3: Estimate(three_agents.threshold((1, v3))) for v3 in thirds},
    }
    return Panel("Three agents, v1 = 1", "v3", "Least v2 that gets the second item", series)


def _columns(
    names: Iterable[str], table: Mapping[Place, tuple[float, ...]]
) -> dict[str, dict[float, float]]:
    return {name: {x: ys[i] for x, ys in table.items()} for i, name in enumerate(names)}


def _panel(title: str, x_label: str, series: Mapping[str, Mapping[float, float]]) -> Panel:
    exact = {name: {x: Estimate(y) for x, y in one.items()} for name, one in series.items()}
    return Panel(title, x_label, "Worst-case ratio", exact)


REASONS = {
    "^Ratio": "The published formula holds at k = 1/n, and another k is better.",
    "^Figure 2.5": "The thesis itself goes on to look for the peak around 0.175.",
    "as printed": "Two of the printed coefficients are wrong.",
}
STUDY = Study(
    conduct,
    Settings(),
    quick=Settings(one_loser=(3, 6, 12), grid=10, profile_steps=36),
    reasons=REASONS,
)
