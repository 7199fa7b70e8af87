import ctypes
import errno
import socket

import pytest

from protocol.network_errors import cause


def from_windows(kind, number, words, code):
    error = kind(number, words)
    error.winerror = code
    return error


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (OSError(errno.ECONNREFUSED, "Connect call failed ('::1', 1)"), "connection refused"),
        (TimeoutError(), "no answer"),
        # macOS numbers a failed look-up 8, which is also "exec format error".
        (socket.gaierror(8, "nodename nor servname provided"), "nodename nor servname provided"),
        (socket.gaierror(11001, "getaddrinfo failed"), "getaddrinfo failed"),
        # Python gives most of Windows's errors the number 22, "invalid argument".
        (from_windows(ConnectionRefusedError, 22, "It refused", 1225), "connection refused"),
        (from_windows(OSError, 22, "The network name is gone.", 64), "the network name is gone"),
    ],
)
def test_a_failure_has_its_own_name_whatever_the_system_numbers_it(error, words):
    assert cause(error) == words


def test_windows_is_asked_for_the_words_of_a_socket_error_that_asyncio_has_rewritten(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    monkeypatch.setattr(ctypes, "FormatError", {10048: "Only one usage."}.get, raising=False)
    assert cause(OSError(10048, "error while attempting to bind")) == "only one usage"
