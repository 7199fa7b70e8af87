"""Keeps a second client on this computer from playing under a name that is in use."""

import contextlib
import hashlib
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path

from agent.live.link import Login
from agent.live.reconnecting import second_copy

_THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")


@contextlib.contextmanager
def sole_copy(login: Login) -> Iterator[None]:
    """SQLite's lock works on every system, and goes when its process does, however that ends."""
    host = "localhost" if login.host.lower() in _THIS_COMPUTER else login.host.lower()
    key = hashlib.sha256(ascii((host, login.port, login.user)).encode()).hexdigest()[:16]
    with contextlib.ExitStack() as stack:
        try:
            lock = sqlite3.connect(Path(tempfile.gettempdir(), f"tacbot-{key}.lock"), timeout=0.2)
            stack.callback(lock.close)
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            # Any other failure, such as a full disk, must not keep the one copy from playing.
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise second_copy(login) from None
        yield
