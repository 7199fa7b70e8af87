"""Keeps a second client on this computer from playing under a name that is in use."""

import contextlib
import hashlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from agent.live.link import Login
from agent.live.reconnecting import second_copy

_THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")


@contextlib.contextmanager
def sole_copy(login: Login) -> Iterator[None]:
    """The lock goes when its process does, however that ends."""
    host = "localhost" if login.host.lower() in _THIS_COMPUTER else login.host.lower()
    key = hashlib.sha256(ascii((host, login.port, login.user)).encode()).hexdigest()[:16]
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(FileLock(Path(tempfile.gettempdir(), f"tacbot-{key}.lock"), 0.2))
        except Timeout:
            raise second_copy(login) from None
        except OSError:  # such as a full disk, which must not keep the one copy from playing
            pass
        yield
