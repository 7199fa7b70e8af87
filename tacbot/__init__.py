"""An agent and a game server for the Trading Agent Competition.

`tacbot` plays and replays games, and `tacbot.travel` and `tacbot.scm` have what strategies need.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tacbot._clash import check_for_clashes

check_for_clashes()

if TYPE_CHECKING:
    from protocol.errors import BadInput, TacError
    from tacbot._play import play
    from tacbot._replay import replay
    from tacbot._results import GameResult, SeatResult

__all__ = ["BadInput", "GameResult", "SeatResult", "TacError", "play", "replay"]

# Imported when first used, since numba takes a second and `tacbot --help` should not.
_HOMES = {
    "BadInput": "protocol.errors",
    "TacError": "protocol.errors",
    "GameResult": "tacbot._results",
    "SeatResult": "tacbot._results",
    "play": "tacbot._play",
    "replay": "tacbot._replay",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tacbot' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
