"""Keeps a name to one running copy of our client, since two would buy everything twice."""

from collections import deque

from local_server.network.connections import Connection

REMEMBERED = 32


class Copies:
    """Those that have logged in under one name. Each run of the client makes up a new word."""

    def __init__(self) -> None:
        self._seen: deque[str] = deque(maxlen=REMEMBERED)  # the latest last
        self._connection: Connection | None = None  # the latest's

    def take_over(self, copy: str, connection: Connection) -> bool:
        """False for a copy that a newer one has displaced, while that one is connected.

        The last connection is dropped with its backlog, so that a bid that was held up on a dead
        link cannot land after the client has recovered.
        """
        copy, last = copy[:64], self._connection
        if last and last is not connection and last.is_open and last.name == connection.name:
            if copy in self._seen and copy != self._seen[-1]:
                return False
            last.abort()
        if copy in self._seen:
            self._seen.remove(copy)
        self._seen.append(copy)
        self._connection = connection
        return True
