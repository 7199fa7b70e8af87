"""Every connection to a server, on whichever port: who it is, and how many there may be."""

import asyncio
import contextlib
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import structlog

from local_server.hosting.accounts import MAX_NAME_LENGTH, AccountFile, key_of
from local_server.hosting.passwords import Passwords
from local_server.network.rate_limit import RateLimit
from protocol.clock import monotonic
from protocol.errors import TacError

log = structlog.get_logger()

# Past each limit the oldest connection of the greediest gives way, so that a newcomer gets in.
MAX_FOR_A_NAME = 10  # as on the original Travel server
MAX_STRANGERS = 200  # not logged in, from one address, which a whole class may share
MAX_CONNECTIONS = 800  # within the usual limit of 1,024 open files
MAX_SPECTATORS = 300  # beside those, so that no spectator ever takes an agent's place
LOGIN_SECONDS = 60
# What each connection may spend on logging in, and on anything else until it has. It is little,
# since connecting again renews it.
STRANGER_RATE, STRANGER_BURST, LOGIN_UNITS = 2, 10, 2
ROLL_CALL_SECONDS = 10  # an account that is removed loses its connections within these
QUIET_SECONDS = 60  # before the same warning about the same client is logged again


class _Group(NamedTuple):
    logged_in: bool
    who: str


class Caller:
    """One connection."""

    def __init__(self, transport: asyncio.WriteTransport) -> None:
        self.transport = transport
        self.address = str((transport.get_extra_info("peername") or ["unknown"])[0])
        self.name: str | None = None
        self.watching = False
        self.allowance = RateLimit(STRANGER_RATE, STRANGER_BURST)
        self.task: asyncio.Task[Any] | None = None  # that answers it
        self.deadline = asyncio.get_running_loop().call_later(LOGIN_SECONDS, self.hang_up)

    @property
    def group(self) -> _Group:
        return _Group(self.name is not None, self.name or self.address)

    @property
    def is_open(self) -> bool:
        return not self.transport.is_closing()

    def hang_up(self) -> None:
        """At once. Whatever it has sent that is not yet answered is dropped."""
        self.transport.abort()
        if self.task:
            self.task.cancel()

    def see_out(self) -> None:
        """Close it once the last words are sent, or soon if it does not read them."""
        self.transport.close()
        if self.transport.get_write_buffer_size():
            asyncio.get_running_loop().call_later(5, self.transport.abort)


class Connections:
    def __init__(self, accounts: AccountFile | None) -> None:
        """Without accounts, any name and password may log in."""
        self._passwords = Passwords(accounts) if accounts else None
        self._groups: dict[_Group, list[Caller]] = defaultdict(list)  # each oldest first
        self._spectators: list[Caller] = []  # oldest first
        self._warned: dict[tuple[str, str], float] = {}

    @property
    def callers(self) -> list[Caller]:
        return [caller for group in (*self._groups.values(), self._spectators) for caller in group]

    @property
    def names(self) -> list[str]:
        """Of the agents that are logged in."""
        return [group.who for group in self._groups if group.logged_in]

    def enter(self, transport: asyncio.WriteTransport) -> Caller:
        self._file(caller := Caller(transport))
        return caller

    def leave(self, caller: Caller) -> None:
        caller.deadline.cancel()
        if caller.watching and caller in self._spectators:
            self._spectators.remove(caller)
        if caller in (group := self._groups[caller.group]):
            group.remove(caller)
        if not group:
            del self._groups[caller.group]

    def admit_spectator(self, caller: Caller) -> None:
        """It need not log in, and no longer counts against the agents' limits."""
        self.leave(caller)
        caller.watching = True
        self._spectators.append(caller)
        if len(self._spectators) > MAX_SPECTATORS:
            [(greediest, _)] = Counter(one.address for one in self._spectators).most_common(1)
            self._turn_out(next(one for one in self._spectators if one.address == greediest))

    async def log_in(self, caller: Caller, name: str, *spellings: str) -> str | None:
        """The name as its account has it, if one of the password's spellings is right."""
        caller.allowance.spend(LOGIN_UNITS)
        await caller.allowance.wait()
        if not 0 < len(name) <= MAX_NAME_LENGTH:
            return None
        if self._passwords:
            try:
                account = (await self._passwords.accounts()).get(key_of(name))
            except TacError as error:
                self.warn(caller, f"{error} Nobody can log in.")
                return None
            if not await self._passwords.check(caller.address, account, spellings) or not account:
                # An unknown name is not logged, since it may be a password in the wrong place.
                why = f"wrong password for {account.name}" if account else "no such account"
                self.warn(caller, f"login refused: {why}")
                return None
            name = account.name
        if not caller.is_open:
            return None
        self.leave(caller)
        caller.name = name
        self._file(caller)
        return name

    async def call_the_roll(self) -> None:
        """Runs until cancelled. A file that has gone or cannot be read costs nobody a game."""
        while self._passwords:
            await asyncio.sleep(ROLL_CALL_SECONDS)
            with contextlib.suppress(TacError):
                known = await self._passwords.accounts()
                for caller in self.callers if known else ():
                    if caller.name and key_of(caller.name) not in known:
                        caller.hang_up()

    def warn(self, caller: Caller, text: str) -> None:
        """Seldom enough that no client can flood the log."""
        key, now = (text, caller.group.who), monotonic()
        if self._warned.get(key, now) <= now:
            self._warned = {old: until for old, until in self._warned.items() if until > now}
            self._warned[key] = now + QUIET_SECONDS
            log.warning(text, **{"agent" if caller.name else "address": caller.group.who})

    def _file(self, caller: Caller) -> None:
        group = self._groups[caller.group]
        group.append(caller)
        if len(group) <= (MAX_FOR_A_NAME if caller.name else MAX_STRANGERS):
            if sum(map(len, self._groups.values())) <= MAX_CONNECTIONS:
                return
            group = max(reversed(self._groups.values()), key=len)
        self._turn_out(group[0])

    def _turn_out(self, oldest: Caller) -> None:
        self.warn(oldest, "too many connections, so the oldest is closed")
        self.leave(oldest)
        oldest.hang_up()
