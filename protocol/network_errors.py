"""Names a failure of the network, whose number means something else on each system."""

import os
import socket
import sys

# Windows numbers its sockets' errors from here, and the C library has no words for them.
WINSOCK_ERRORS = 10_000


def cause(error: Exception) -> str:
    """A clause, such as "connection refused"."""
    if isinstance(error, TimeoutError):
        return "no answer"
    if isinstance(error, ConnectionRefusedError):
        return "connection refused"
    words, number = getattr(error, "strerror", None) or str(error), getattr(error, "errno", None)
    # A look-up has numbers of its own. Otherwise asyncio may have put its own words around them.
    if number and not isinstance(error, socket.gaierror) and not getattr(error, "winerror", None):
        words = os.strerror(number)
        if sys.platform == "win32" and number >= WINSOCK_ERRORS:
            from ctypes import FormatError

            words = FormatError(number)
    return words.strip(". ").lower()
