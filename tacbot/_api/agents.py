"""`tacbot.agents`: the bundled and installed strategies."""

import inspect
from dataclasses import dataclass, replace
from importlib import metadata
from typing import Any, Literal, get_args, get_origin

from protocol.errors import BadInput
from protocol.log import log
from tacbot._agents.names import ENTRY_POINTS, Maker, game_of, load_entry_point
from tacbot._agents.options import options_of
from tacbot._games.names import DEFAULT_GAME, all_games


@dataclass(frozen=True)
class AgentInfo:
    name: str
    game: str
    about: str
    options: dict[str, Any]  # with their defaults; None if there is none
    choices: dict[str, list[Any]]  # for the options that take only certain values
    package: str


def agents(*, all_options: bool = False) -> list[AgentInfo]:
    """Every strategy that can be named, as `tacbot agents` lists them.

    Options with a dot in their names are for tuning, and are listed only with `all_options`.
    """
    games = all_games()
    found = [_info(n, g.name, maker, "tacbot") for g in games for n, maker in g.strategies.items()]
    bundled = {info.name for info in found}
    for entry in metadata.entry_points(group=ENTRY_POINTS):
        try:
            if entry.name.lower() in bundled:
                raise BadInput(f'The installed agent "{entry.name}" has the name of a bundled one.')
            maker, package = load_entry_point(entry), entry.dist.name if entry.dist else ""
            found.append(_info(entry.name, game_of(maker) or DEFAULT_GAME, maker, package))
        except BadInput as error:
            log.warning(f"{error} It is left out.")
    if not all_options:
        found = [
            replace(one, options={k: v for k, v in one.options.items() if "." not in k})
            for one in found
        ]
    return sorted(found, key=lambda info: info.game != DEFAULT_GAME)


def _info(name: str, game: str, maker: Maker, package: str) -> AgentInfo:
    options, about = options_of(maker), inspect.getdoc(getattr(maker, "func", maker)) or ""
    unset = inspect.Parameter.empty
    return AgentInfo(
        name,
        game,
        about.partition("\n")[0],
        {key: None if o.default is unset else o.default for key, o in options.items()},
        {key: [*get_args(o.type)] for key, o in options.items() if get_origin(o.type) is Literal},
        package,
    )
