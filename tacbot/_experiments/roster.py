"""Who takes part in a tournament, and who could not."""

import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import msgspec

from protocol.errors import BadInput
from protocol.terminal import storable
from tacbot._agents.agent_file import Unloadable
from tacbot._agents.agent_process import Limits
from tacbot._agents.class_folder import entries_in
from tacbot._agents.loading import Entry, load_each, one_a_seat, or_raise, spec_of
from tacbot._agents.names import Agent, Recipe, names_a_folder
from tacbot._experiments.store import FILE_NAME, Store
from tacbot._games.game import Game
from tacbot._games.names import all_games


@dataclass(frozen=True)
class UnloadableAgent:
    agent: str
    why: str


@dataclass(frozen=True)
class Roster:
    """It is stored with the results, so that the gradebook can be made from them alone."""

    entries: dict[str, str] = field(default_factory=dict)  # from folders: each one's path, by name
    unloadable: tuple[UnloadableAgent, ...] = ()
    options: tuple[str, ...] = ()  # of `tacbot play`, to repeat one of the games

    def as_term(self) -> Any:
        return asdict(self)


def roster_in(store: Store) -> Roster:
    return msgspec.convert(store.terms().get("roster", {}), Roster)


@dataclass(frozen=True)
class Enrolment:
    game: Game
    agents: list[Recipe]
    field: list[Recipe]
    roster: Roster


def enrol(
    name: str | None,
    agents: Sequence[Agent],
    field: Sequence[Agent],
    limits: Limits,
    isolate: bool | None,
    out: Path | None,
    say: Callable[[str], None],
) -> Enrolment:
    """An agent whose own code fails is left out. A mistyped name or a broken field is refused."""

    def is_ours(path: Path) -> bool:
        is_out = out is not None and path.resolve() == out.resolve()
        return is_out or os.path.isfile(path / FILE_NAME)  # noqa: PTH113 (it may be unreadable)

    folders = [
        Path(fspath(one).strip())
        for one in agents
        if isinstance(one, str | PathLike) and names_a_folder(one)
    ]
    named, others = one_a_seat(one for one in agents if not names_a_folder(one)), one_a_seat(field)
    taken = {name for game in all_games() for name in game.default_field}
    taken |= {fspath(one) for one in (*named, *others) if isinstance(one, str | PathLike)}
    entries = entries_in(folders, taken, is_ours, say)
    if entries:
        say(f"Loading {len(entries)} entries.")
    isolate = bool(folders) if isolate is None else isolate
    wanted = [*(Entry(*entry) for entry in entries.items()), *named]
    game, loaded = load_each(name, [*wanted, *others], limits, isolate)
    recipes, failures = [], {}
    for agent, found in zip(wanted, loaded, strict=False):
        if isinstance(found, BadInput) and isinstance(agent, Entry):
            failures[agent.name] = storable(str(found))
        elif isinstance(found, Unloadable) and isinstance(agent, str | PathLike):
            failures[fspath(agent).strip()] = storable(str(found))
        else:
            recipes.append(or_raise(found))
    if failures and not recipes:
        raise BadInput("No agent loads. " * (len(failures) > 1) + next(iter(failures.values())))
    roster = Roster(
        {name: storable(spec_of(path)) for name, path in entries.items()},
        tuple(UnloadableAgent(*failure) for failure in failures.items()),
        ("--isolate",) * isolate,
    )
    return Enrolment(game, recipes, list(map(or_raise, loaded[len(wanted) :])), roster)
