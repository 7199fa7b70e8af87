"""`tacbot.to_json`, `tacbot.from_json` and `tacbot.schema`: the form that programs speak."""

from typing import Any, TypeVar, cast

import msgspec

from protocol.errors import BadInput
from protocol.json_form import JsonForm, read_table
from tacbot._games.names import all_games, game_named

Value = TypeVar("Value")


def to_json(value: object) -> str:
    """A view or a decision of either game, as one line of JSON."""
    form = _form_of(type(value))
    write = form.write_view if isinstance(value, form.view) else form.write_decision
    return msgspec.json.encode(write(value)).decode()


def from_json(kind: type[Value], text: str | bytes | dict[str, Any]) -> Value:
    """The view or the decision of that class, from JSON or from the dict that it parses to."""
    form = _form_of(kind)
    read = form.read_view if issubclass(kind, form.view) else form.read_decision
    try:
        return cast(Value, read(text if isinstance(text, dict) else read_table(text)))
    except (ValueError, TypeError, KeyError, msgspec.ValidationError) as error:
        why = f"it lacks {error}" if isinstance(error, KeyError) else str(error).removesuffix(".")
        raise BadInput(f"That is no {kind.__name__}: {why}.") from None


def schema(game: str = "travel") -> dict[str, Any]:
    """The JSON Schema of what an `exec:` program is sent and answers, as `tacbot schema` prints."""
    kind = game_named(game)
    return kind.json_form().schema(kind.name)


def _form_of(kind: type) -> JsonForm[Any, Any]:
    for form in (game.json_form() for game in all_games()):
        if isinstance(kind, type) and issubclass(kind, form.view | form.decision):
            return form
    raise BadInput(f"{kind!r:.60} is not the class of a view or of a decision.")
