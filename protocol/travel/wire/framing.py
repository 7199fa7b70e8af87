"""Cuts a byte stream into messages, each ended by one NUL."""

from protocol.errors import ProtocolError

# The original server hangs up on a request of 40,960 characters or more.
MAX_REQUEST_BYTES = 40_959
# The largest real reply, a game's transactions, is under 100 kB.
MAX_REPLY_BYTES = 1 << 20


def frame(text: str) -> bytes:
    return text.encode() + b"\0"


class Splitter:
    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._partial = b""

    def feed(self, data: bytes) -> list[str]:
        """The messages that `data` completes."""
        *whole, self._partial = (self._partial + data).split(b"\0")
        if any(len(message) > self._limit for message in (*whole, self._partial)):
            raise ProtocolError(f"a message is longer than {self._limit} bytes")
        return [decode(message) for message in whole]


def decode(message: bytes) -> str:
    try:
        return message.decode()
    except UnicodeDecodeError:
        return message.decode("latin-1")
