"""A view that no game has produced, for a unit test."""

from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from protocol.errors import BadInput
from protocol.read_only import ReadOnlyDict
from protocol.scm.rules import Rates
from protocol.scm.state import SeatState
from protocol.scm.view import ScmView


def make_view(day: int = 1, *, stock: Mapping[int, int] | None = None, **fields: Any) -> ScmView:
    """Any other field of a view can be given. The rest are empty, and the rates are middling."""
    empty = SeatState().view()
    if unknown := set(stock or ()) - set(empty.stock):
        raise BadInput(f"No product or component has the id {unknown.pop()!r:.40}.")
    given = {name: tuple(one) if isinstance(one, list) else one for name, one in fields.items()}
    held = ReadOnlyDict({**empty.stock, **(stock or {})})
    return replace(empty, **{"day": day, "stock": held, "rates": Rates(9, 4, 38), **given})
