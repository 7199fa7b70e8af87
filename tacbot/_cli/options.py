"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from tacbot._games.names import GAMES

if TYPE_CHECKING:
    GameName = str
else:
    GameName = StrEnum("GameName", list(GAMES))

GAMES_FOLDER = Path("games")
GAME_CHOICE = f"[{'|'.join(GAMES)}]"
MAX_SEED = 2**53  # the most that every JSON reader keeps exactly

Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path, Option(metavar="DIR", help="The folder for journals.")]
Seed = Annotated[
    int | None, Option(min=0, max=MAX_SEED, metavar="N", help="Repeats a game. [default: random]")
]
RulesFile = Annotated[
    Path | None, Option(metavar="FILE", help="Changes to the game's parameters, in TOML or JSON.")
]
Days = Annotated[int | None, Option(metavar="N", help="The length of an SCM game. [default: 220]")]
History = Annotated[
    Path | None,
    Option(metavar="DIR", help="Travel: learn ticket prices from journals and original logs."),
]
GameArgument = Annotated[
    GameName | None,
    Argument(case_sensitive=False, metavar=GAME_CHOICE, help="[default: the agents' game]"),
]
TurnLimit = Annotated[
    float,
    Option(metavar="SECONDS", help="An agent that takes longer forfeits its game. 0 is no limit."),
]
MemoryLimit = Annotated[
    float, Option(metavar="MB", help="For an exec: or isolated agent. 0 is no limit.")
]
ISOLATE_HELP = "Run each of your Python agents in a process of its own."
Isolate = Annotated[bool, Option("--isolate", help=ISOLATE_HELP)]
Field = Annotated[
    list[str] | None,
    Option(metavar="STRATEGY", help="Takes the seats that are left. Several take them in turn."),
]
FirstSeed = Annotated[
    int | None,
    Option(min=0, max=MAX_SEED, metavar="N", help="The first of the seeds. [default: random]"),
]
Journals = Annotated[bool, Option("--journals", help="Keep each game's journal, under --out.")]
Workers = Annotated[int | None, Option(metavar="N", help="Processes. [default: one for each core]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Play on this Dask cluster.")]


def passed_on(context: Context, *own: str) -> dict[str, Any]:
    """A command's options are its function's arguments of the same names, but for its `own`."""
    given = {name: value for name, value in context.params.items() if value is not None}
    return {name: value for name, value in given.items() if name not in ("json", *own)}
