"""`tacbot agents`"""

import inspect
from typing import Literal, get_args, get_origin

from tacbot._cli.options import Json
from tacbot._cli.terminal import command_output


def agents(json: Json = False) -> None:
    """List the bundled strategies and their options."""
    from tacbot._games import all_games
    from tacbot._strategies import options_of

    with command_output(json, compiles=False) as output:
        listed = []
        for game in all_games():
            output.say(game.title)
            for name, maker in game.strategies.items():
                about, options = (inspect.getdoc(maker) or "").partition("\n")[0], options_of(maker)
                output.say(f"  {name}: {about}")
                for key, option in options.items():
                    choices = get_args(option.type) if get_origin(option.type) is Literal else ()
                    others = "".join(
                        f" | {choice}" for choice in choices if choice != option.default
                    )
                    output.say(f"      {key}={str(option.default).lower()}{others}")
                defaults = {key: option.default for key, option in options.items()}
                listed.append(
                    {"name": name, "game": game.name, "about": about, "options": defaults}
                )
        output.json({"agents": listed})
