"""`tacbot study`"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import tacbot
from protocol.errors import BadInput
from protocol.terminal import table
from tacbot._cli.options import MAX_SEED, Json, Scheduler, Workers, passed_on
from tacbot._cli.output import RESUME, command_output, run_and_report
from tacbot._studies import STUDIES

STUDIES_FOLDER = Path("studies")


def study(
    context: Context,
    name: Annotated[str | None, Argument(metavar="[NAME]", help="Without it, lists them.")] = None,
    quick: Annotated[bool, Option("--quick", help="A small sample, in under a minute.")] = False,
    whole: Annotated[bool, Option("--whole", help="The thesis's own size. May take days.")] = False,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="Changes a setting. --quick lists them."),
    ] = None,
    logs: Annotated[
        Path | None,
        Option(metavar="DIR", help="hotel-prices: use these journals and original logs."),
    ] = None,
    seed: Annotated[int, Option(min=0, max=MAX_SEED, metavar="N")] = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Annotated[Path, Option(metavar="DIR", help="For trials, CSV and plots.")] = STUDIES_FOLDER,
    json: Json = False,
) -> None:
    """Rerun an experiment of the thesis. The same command resumes it."""
    with command_output(json) as output:
        if name is None and (quick or whole or changes or logs):
            raise BadInput(f"Name a study: {', '.join(STUDIES)}.")
        if name is None:
            output.show(table("Studies", ("Name", "Reproduces"), STUDIES.items()))
            output.json({"studies": [{"name": k, "reproduces": v} for k, v in STUDIES.items()]})
            return

        def report(result: tacbot.StudyReport) -> None:
            output.say(*str(result).split("\n"), "", f"Wrote {', '.join(map(str, result.files))}.")
            output.json(result)

        settings = dict(map(_setting, changes or ()))
        work = partial(tacbot.study, settings=settings, **passed_on(context, "changes"))
        run_and_report(work, report, RESUME)


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise BadInput(f'--set is "{text}", and must be NAME=VALUE, as in --set trials=10.')
    return name, value
