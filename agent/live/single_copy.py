"""Keeps a second client on this computer from playing under a name that is in use."""

import hashlib
import tempfile
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from agent.live.link import Login
from agent.live.reconnecting import second_copy
from protocol.files import locked

_THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")


def sole_copy(login: Login) -> AbstractContextManager[None]:
    host = "localhost" if login.host.lower() in _THIS_COMPUTER else login.host.lower()
    key = hashlib.sha256(ascii((host, login.port, login.user)).encode()).hexdigest()[:16]
    try:
        return locked(Path(tempfile.gettempdir(), f"tacbot-{key}.lock"), second_copy(login))
    except FileNotFoundError:  # no folder can be written to
        return nullcontext()
