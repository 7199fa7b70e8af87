"""One link to a server after another, for as long as there is hope."""

import asyncio
import math
import socket
from collections.abc import Awaitable, Callable
from typing import Generic, Self, TypeVar

from agent.live.link import SILENT_SECONDS, Displaced, Link, LinkLost, Login, Silent
from protocol.clock import monotonic
from protocol.errors import ProtocolError, TacError
from protocol.log import log
from protocol.network_errors import cause
from protocol.terminal import minutes

GameLink = TypeVar("GameLink", bound=Link)
Result = TypeVar("Result")

# How long to go on trying: a server that has never answered, and one that has.
FIRST_RETRY_SECONDS, LATER_RETRY_SECONDS = 60.0, 600.0
# The pause between tries doubles up to a length that a bidder can afford.
SHORTEST_PAUSE, LONGEST_PAUSE = 0.1, 2.0
# A web server may accept the connection and then wait for ever, so a first login gets two long
# tries, or a few more if they fail quickly.
LOGIN_SECONDS, LOGIN_TRIES = 10.0, 4
LONGEST_PATIENCE = 40.0
# Once can be an earlier login of our own that arrives late. Twice in this time is another agent.
RIVAL_SECONDS = 60.0


class ServerAbsent(TacError):
    """It could not be reached, and may be yet to start."""


class _Unreachable(LinkLost):
    pass


class Reconnector(Generic[GameLink]):
    link: GameLink

    def __init__(
        self,
        login: Login,
        new_link: Callable[[], GameLink],
        retry: float | None,
        on_trouble: Callable[[str | None], None] = lambda _: None,
    ) -> None:
        """`on_trouble` is told what is wrong with the link, and None once there is one."""
        self.login, self._on_trouble = login, on_trouble
        self.game_ends = -math.inf  # on the monotonic clock. Until then it never gives up.
        self._new_link, self._retry = new_link, retry
        self._patience, self._pause = SILENT_SECONDS, 0.0
        self._troubled_since: float | None = None
        self._displaced_at = -math.inf

    async def __aenter__(self) -> Self:
        retry = FIRST_RETRY_SECONDS if self._retry is None else self._retry
        began, told, unanswered = monotonic(), False, list[float]()
        while True:
            tried = monotonic()
            try:
                await self._connect(LOGIN_SECONDS)
            except _Unreachable as error:
                trouble = f"Cannot reach {self.login.address}: {error}."
                self._on_trouble(trouble)
                if monotonic() >= began + retry:
                    raise ServerAbsent(trouble + f" Gave up after {_span(retry)}." * told) from None
                if not told:
                    log.warning(f"{trouble} Retrying for {_span(retry)}.")
                told = True
            except (LinkLost, ProtocolError):
                unanswered.append(monotonic() - tried)
                if len(unanswered) == LOGIN_TRIES or sum(unanswered) > 1.5 * LOGIN_SECONDS:
                    # It quotes no reply, since a server that echoes would show the password.
                    raise TacError(f"{self.login.address} {self.link.advice}") from None
            else:
                self.progress()
                return self
            await self._back_off()

    async def __aexit__(self, *_: object) -> None:
        await self.link.close()

    async def persist(
        self,
        work: Callable[[], Awaitable[Result]],
        recover: Callable[[], Awaitable[object]] | None = None,
    ) -> Result:
        """Begin `work` again whenever the link fails under it, after `recover` on a new link."""
        recovered = True
        while True:
            try:
                if recover and not recovered:
                    await recover()
                result = await work()
            except (LinkLost, ProtocolError) as error:
                self.link.fail(error if isinstance(error, LinkLost) else LinkLost(str(error)))
                await self._reconnect()
                recovered = False
            else:
                self.progress()
                return result

    def progress(self) -> None:
        """Say that the link has been of use, which a mere login does not show."""
        self._troubled_since, self._pause = None, 0.0
        self._patience = max(0.95 * self._patience, SILENT_SECONDS)

    async def _reconnect(self) -> None:
        failure, address = self.link.failure, self.login.address
        retry = LATER_RETRY_SECONDS if self._retry is None else self._retry
        first = self._troubled_since is None
        if self._troubled_since is None:
            self._troubled_since = monotonic()
        deadline = max(self._troubled_since + retry, self.game_ends)
        lost = f"The connection to {address} is lost: {failure}."
        self._on_trouble(lost)
        if first:
            log.warning(f"{lost} Retrying for {_span(deadline - monotonic())}.")
        while True:
            self._learn_from(failure, first)
            if not first and monotonic() >= deadline:
                raise TacError(f"{lost} Gave up after {_span(monotonic() - self._troubled_since)}.")
            await self._back_off()
            try:
                await self._connect(self._patience)
            except LinkLost as error:
                failure, first = error, False
            except ProtocolError:
                failure, first = None, False
            else:
                log.info("connected again", server=address)
                return

    def _learn_from(self, failure: LinkLost | None, first: bool) -> None:
        if isinstance(failure, Silent) and not first:  # the server may be slow, and not dead
            self._patience = min(2 * self._patience, LONGEST_PATIENCE)
        if isinstance(failure, Displaced):
            if monotonic() - self._displaced_at < RIVAL_SECONDS:
                raise second_copy(self.login)
            self._displaced_at = monotonic()

    async def _back_off(self) -> None:
        await asyncio.sleep(self._pause)
        self._pause = min(max(2 * self._pause, SHORTEST_PAUSE), LONGEST_PAUSE)

    async def _connect(self, patience: float) -> None:
        if hasattr(self, "link"):
            await self.link.close()
        link = self.link = self._new_link()
        link.patience = patience
        try:
            await self._open(link)
            await link.authenticate()
        except BaseException:
            await link.close()
            raise
        link.patience = self._patience
        self._on_trouble(None)

    async def _open(self, link: GameLink) -> None:
        try:
            async with asyncio.timeout(link.patience):
                await link.open()
        except (OSError, UnicodeError) as error:
            unknown = isinstance(error, socket.gaierror) and error.errno == socket.EAI_NONAME
            mistyped = unknown or isinstance(error, UnicodeError)
            if mistyped and self._troubled_since is None:
                raise TacError(f"Cannot reach {self.login.address}: {cause(error)}.") from None
            raise _Unreachable(cause(error)) from None


def second_copy(login: Login) -> TacError:
    return TacError(
        f'Another agent is playing as "{login.user}" on {login.address}. '
        "This copy stops, since two would buy everything twice."
    )


def _span(seconds: float) -> str:
    return f"{seconds:.0f} seconds" if seconds < 120 else f"{minutes(seconds)} minutes"
