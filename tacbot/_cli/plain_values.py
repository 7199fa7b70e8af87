"""Spares a command the import of pydantic, which takes longer than some commands' own work.

typer imports it for any value but a bool, even for text and for an option that is not given.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, get_type_hints

from typer.core import TyperCommand

# The value of `--help` would otherwise be None.
SETTINGS = {"default_map": {"help": False}}


class PlainValuesCommand(TyperCommand):
    def __init__(self, **settings: Any) -> None:
        settings["context_settings"] = SETTINGS
        super().__init__(**settings)
        types = get_type_hints(self.callback)
        for parameter in self.params:
            kept: tuple[type, ...] = (str,) * (types[parameter.name or ""] in (str, str | None))
            kept += (type(None),) * (not parameter.required and not parameter.multiple)
            parameter.process_value = partial(_value, kept, parameter.process_value)  # type: ignore[method-assign]


def _value(
    kept: tuple[type, ...], process: Callable[..., object], context: object, value: object
) -> object:
    return value if isinstance(value, kept) else process(context, value)
