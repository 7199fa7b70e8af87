"""The live client: joins one game after another, and plays each from a clean slate."""

import asyncio
import contextlib
import math

from agent.live.link import Login
from agent.live.reconnecting import Reconnector
from agent.live.recorder import PlayedGame, Recorder, log_clock, own_header
from agent.scm.live.day_loop import DayLoop
from agent.scm.live.link import Link
from protocol.clock import monotonic
from protocol.errors import ProtocolError, TacError
from protocol.log import log
from protocol.scm.events import Event
from protocol.scm.view import ScmStrategy, ScmView
from protocol.scm.wire.envelope import Admin, Message, params_of, text, whole
from protocol.scm.wire.setup import StartInfo, read_start_info
from protocol.terminal import minutes

# If a game has not begun this long after its time, the client asks for one again.
LATE_START_SECONDS = 30.0


class Client(Reconnector[Link]):
    def __init__(
        self, login: Login, recorder: Recorder[ScmView, Event], retry: float | None = None
    ) -> None:
        super().__init__(login, lambda: Link(login, self._playing), retry, recorder.on_trouble)
        self._recorder = recorder
        self._playing: int | None = None
        self._played: tuple[int, float] | None = None  # its id and start
        self._offset = 0.0  # the server's time less `monotonic()`

    async def play(
        self, strategy: ScmStrategy, seed: int | None = None
    ) -> PlayedGame[ScmView, Event]:
        """Play the user's running game, or else its next. Raises VoidGame.

        The journal notes the strategy's seed.
        """
        info, first = await self.persist(self._await_start)
        header = own_header("scm", info.id, info.start, self.login.user, seed)
        earlier = self._recorder.earlier(header, Event)
        length = info.started.rules.days * info.seconds_per_day
        self._playing, self.game_ends = info.id, info.start + length - self._offset
        try:
            with self._recorder.game(header) as game:
                await DayLoop(self, info, first, game, strategy).play(earlier)
        finally:
            self._playing, self.game_ends = None, -math.inf
        self._played = info.id, info.start
        return game

    async def _await_start(self) -> tuple[StartInfo, Message]:
        link = self.link
        while True:
            wait = await self._join(link)
            self.progress()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(wait + LATE_START_SECONDS):
                    while (first := await link.receive()).content.name != "startInfo":
                        continue
                try:
                    return read_start_info(first.content), first
                except ProtocolError as error:  # no new link would mend this
                    raise TacError(f"Cannot play the game: {error}.") from None

    async def _join(self, link: Link) -> float:
        """Returns the seconds until the game starts."""
        while True:
            reply = await link.ask(Admin.JOIN)
            if whole(reply, "error", 0):
                raise ProtocolError(f"it gives no game: {text(reply, 'reason', 'no reason'):.80}")
            start = whole(params_of(reply), "startTime") / 1000
            if (whole(params_of(reply), "simulation", -1), start) != self._played:
                break
            await asyncio.sleep(1)
        now = whole(params_of(await link.ask(Admin.TIME)), "time") / 1000
        self._offset = now - monotonic()
        log_clock(self._offset)
        if start > now:
            log.info("waiting for the game", starts_in=minutes(start - now))
        return max(start - now, 0.0)
