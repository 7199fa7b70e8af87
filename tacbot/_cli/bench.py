"""`tacbot bench`"""

from typing import Annotated

from typer import Argument, Option

from protocol.errors import TacError
from protocol.terminal import table
from tacbot._bench import SIZES, bench as run
from tacbot._cli.options import MAX_SEED, Json
from tacbot._cli.output import command_output


def bench(
    name: Annotated[str, Argument(metavar="|".join(SIZES))],
    quick: Annotated[bool, Option("--quick", help="A small sample.")] = False,
    size: Annotated[
        int | None, Option(min=1, metavar="N", help="How many problems, games, cases or seconds.")
    ] = None,
    seed: Annotated[int, Option(min=0, max=MAX_SEED, metavar="N")] = 0,
    against: Annotated[
        str | None,
        Option(metavar="PYTHON", help="For `speed` and `waits`: one with another tacbot."),
    ] = None,
    field: Annotated[
        list[str] | None, Option(metavar="TEXT", help="For `speed`: such as 'scm dummy*6'.")
    ] = None,
    json: Json = False,
) -> None:
    """Measure speed and quality against a baseline, on one core."""
    with command_output(json) as output:
        report = run(name, quick=quick, size=size, seed=seed, against=against, fields=field or ())
        rows = []
        for key, value in report.items():
            parts = value.items() if isinstance(value, dict) else [("", value)]
            rows += [(f"{key} {part}", _figure(x)) for part, x in parts if not isinstance(x, list)]
        output.show(table(f"Benchmark: {name}", ("Measure", "Value"), rows))
        output.json(report)
        if report.get("failed"):
            raise TacError(f"Checks failed: {report['failed']}.")


def _figure(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.4g}"
