"""`tacbot bench`"""

from enum import StrEnum
from importlib import import_module
from typing import Annotated

from typer import Argument, Option

from tacbot._cli.options import MAX_SEED, Json
from tacbot._cli.terminal import command_output, progress, table


class Benchmark(StrEnum):
    SAA = "saa"
    TRAVEL = "travel"
    ALLOCATION = "allocation"
    SCM = "scm"
    MARGINAL = "marginal"


# How many problems, games or cases: by default, and with --quick.
SIZES = {
    Benchmark.SAA: (27, 4),
    Benchmark.TRAVEL: (5, 1),
    Benchmark.ALLOCATION: (1000, 100),
    Benchmark.SCM: (3, 1),
    Benchmark.MARGINAL: (20, 4),
}


def bench(
    name: Annotated[Benchmark, Argument(case_sensitive=False)],
    quick: Annotated[bool, Option("--quick", help="A small sample.")] = False,
    size: Annotated[
        int | None, Option(min=1, metavar="N", help="How many problems, games or cases.")
    ] = None,
    seed: Annotated[int, Option(min=0, max=MAX_SEED, metavar="N")] = 0,
    json: Json = False,
) -> None:
    """Measure speed and quality against a baseline, on one core."""
    with command_output(json) as output:
        benchmark = import_module(f"tacbot._bench.{name}")
        benchmark.GAME.warm_up()
        size = size or SIZES[name][quick]
        with progress(f"Measuring {name}", size, log_steps=True) as advance:
            report = benchmark.run(size, seed, advance)
        rows = []
        for key, value in report.items():
            parts = value.items() if isinstance(value, dict) else [("", value)]
            rows += [(f"{key} {part}", _figure(x)) for part, x in parts if not isinstance(x, list)]
        output.show(table(f"Benchmark: {name}", ("Measure", "Value"), rows))
        output.json(report)


def _figure(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.4g}"
