"""Every connection to a server, on whichever port: who it is, and how many there may be."""

import asyncio
import contextlib
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from local_server.network.rate_limit import RateLimit
from protocol.clock import monotonic
from protocol.errors import TacError
from protocol.log import log

# Past each limit the oldest connection of the greediest gives way, so that a newcomer gets in.
MAX_FOR_A_NAME = 10  # as on the original Travel server
MAX_ANONYMOUS = 200  # not logged in, from one address, which a whole class may share
MAX_CONNECTIONS = 800  # within the usual limit of 1,024 open files
MAX_SPECTATORS = 300  # beside those, so that no spectator ever takes an agent's place
# A name is sent on to the other agents, so it must be small enough for their messages.
MAX_NAME_LENGTH = 100
LOGIN_SECONDS = 60
# What each connection may spend on logging in, and on anything else until it has. It is little,
# since connecting again renews it.
ANONYMOUS_RATE, ANONYMOUS_BURST, LOGIN_UNITS = 2, 10, 2
RECHECK_SECONDS = 10  # an account that is removed loses its connections within these
QUIET_SECONDS = 60  # before the same warning about the same client is logged again


def key_of(name: str) -> str:
    """Names that differ in letter case only are one agent's."""
    return unicodedata.normalize("NFC", name.strip()).casefold().encode(errors="replace").decode()


class Logins(Protocol):
    async def check(self, address: str, name: str, spellings: Sequence[str]) -> str:
        """The name as its account has it. Raises TacError if no spelling is its password."""

    async def removed(self, names: Sequence[str]) -> list[str]:
        """Those that no longer have an account."""


class _Group(NamedTuple):
    logged_in: bool
    who: str


class Connection:
    def __init__(self, transport: asyncio.WriteTransport) -> None:
        self.transport = transport
        self.address = str((transport.get_extra_info("peername") or ["unknown"])[0])
        self.name: str | None = None
        self.watching = False
        self.limit = RateLimit(ANONYMOUS_RATE, ANONYMOUS_BURST)
        self.task: asyncio.Task[object] | None = None  # that answers it
        self.deadline = asyncio.get_running_loop().call_later(LOGIN_SECONDS, self.abort)

    @property
    def group(self) -> _Group:
        return _Group(self.name is not None, self.name or self.address)

    @property
    def is_open(self) -> bool:
        return not self.transport.is_closing()

    def abort(self) -> None:
        """At once. Whatever it has sent that is not yet answered is dropped."""
        self._drop()
        if self.task:
            self.task.cancel()

    def close(self) -> None:
        """Close it once the last words are sent, or soon if it does not read them."""
        if self.is_open and self.transport.get_write_buffer_size():
            asyncio.get_running_loop().call_later(5, self._drop)
        self.transport.close()

    def _drop(self) -> None:
        with contextlib.suppress(AttributeError):  # asyncio's, if it has closed by itself since
            self.transport.abort()


class Connections:
    def __init__(self, logins: Logins | None) -> None:
        """Without `logins`, any name and password may log in."""
        self._logins = logins
        self._groups: dict[_Group, list[Connection]] = defaultdict(list)  # each oldest first
        self._spectators: list[Connection] = []  # oldest first
        self._warned: dict[tuple[str, str], float] = {}
        self._spellings: dict[str, str] = {}  # without accounts: the first of each name

    @property
    def has_accounts(self) -> bool:
        return self._logins is not None

    @property
    def all(self) -> list[Connection]:
        return [one for group in (*self._groups.values(), self._spectators) for one in group]

    @property
    def names(self) -> list[str]:
        """Of the agents that are logged in."""
        return [group.who for group in self._groups if group.logged_in]

    def keep_spellings(self, names: Iterable[str]) -> None:
        """Of agents that have played before, so that their scores stay under one name."""
        for name in names:
            self._spellings.setdefault(key_of(name), name)

    def add(self, transport: asyncio.WriteTransport) -> Connection:
        self._join_group(connection := Connection(transport))
        return connection

    def remove(self, connection: Connection) -> None:
        connection.deadline.cancel()
        if connection.watching and connection in self._spectators:
            self._spectators.remove(connection)
        if connection in (group := self._groups[connection.group]):
            group.remove(connection)
        if not group:
            del self._groups[connection.group]

    def admit_spectator(self, connection: Connection) -> None:
        """It need not log in, and no longer counts against the agents' limits."""
        self.remove(connection)
        connection.watching = True
        self._spectators.append(connection)
        if len(self._spectators) > MAX_SPECTATORS:
            [(greediest, _)] = Counter(one.address for one in self._spectators).most_common(1)
            self._evict(next(one for one in self._spectators if one.address == greediest))

    async def log_in(self, connection: Connection, name: str, *spellings: str) -> str | None:
        """The name as its account has it, if one of the password's spellings is right."""
        connection.limit.spend(LOGIN_UNITS)
        await connection.limit.wait()
        if not 0 < len(name) <= MAX_NAME_LENGTH:
            return None
        try:
            if self._logins:
                name = await self._logins.check(connection.address, name, spellings)
            else:
                name = self._spellings.setdefault(key_of(name), name)
        except TacError as refusal:
            self.warn(connection, str(refusal))
            return None
        if not connection.is_open:
            return None
        self.remove(connection)
        connection.name = name
        self._join_group(connection)
        return name

    async def drop_removed_accounts(self) -> None:
        """Runs until cancelled."""
        while self._logins:
            await asyncio.sleep(RECHECK_SECONDS)
            removed = await self._logins.removed(self.names)
            for connection in (one for one in self.all if one.name in removed):
                connection.abort()

    def warn(self, connection: Connection, text: str) -> None:
        """Seldom enough that no client can flood the log."""
        key, now = (text, connection.group.who), monotonic()
        if self._warned.get(key, now) <= now:
            self._warned = {old: until for old, until in self._warned.items() if until > now}
            self._warned[key] = now + QUIET_SECONDS
            log.warning(text, **{"agent" if connection.name else "address": connection.group.who})

    def _join_group(self, connection: Connection) -> None:
        group = self._groups[connection.group]
        group.append(connection)
        if len(group) <= (MAX_FOR_A_NAME if connection.name else MAX_ANONYMOUS):
            if sum(map(len, self._groups.values())) <= MAX_CONNECTIONS:
                return
            group = max(reversed(self._groups.values()), key=len)
        self._evict(group[0])

    def _evict(self, oldest: Connection) -> None:
        self.warn(oldest, "too many connections, so the oldest is closed")
        self.remove(oldest)
        oldest.abort()
