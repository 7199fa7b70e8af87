"""The live client: gathers each morning, decides, and sends before the next one begins."""

import asyncio

import structlog

from agent.live import REPLY_SECONDS, SEAT, PlayedGame, Scribe
from agent.scm.link import Link
from protocol.clock import minutes
from protocol.errors import TacError
from protocol.scm import events
from protocol.scm.decisions import messages_of
from protocol.scm.office import Office
from protocol.scm.view import ScmStrategy
from protocol.scm.wire.envelope import Admin, Message, params_of, text, whole
from protocol.scm.wire.messages import read_told, write_sent
from protocol.scm.wire.setup import StartInfo, check_catalog, read_start_info
from protocol.thinking import think

log = structlog.get_logger()


class Client:
    def __init__(self, link: Link, scribe: Scribe) -> None:
        self._link, self._scribe = link, scribe
        self._played: int | None = None

    async def play(self, strategy: ScmStrategy, seed: int | None = None) -> PlayedGame:
        """Play the user's running game, or else its next. The journal notes the strategy's seed."""
        wait = await self._join()
        while (first := await self._link.receive(wait + REPLY_SECONDS)).content.name != "startInfo":
            continue
        info = read_start_info(first.content)
        with self._scribe.game("scm", info.id, info.start, self._link.login.user, seed) as game:
            await _Days(self._link, info, first.receiver, game).play(strategy)
        self._played = info.id
        return game

    async def _join(self) -> float:
        """Returns the seconds until the game starts."""
        while True:
            reply = await self._link.ask(Admin.JOIN)
            if whole(reply, "error", 0):
                raise TacError(f"The server gives no game: {text(reply, 'reason', 'no reason')}.")
            if whole(params_of(reply), "simulation", -1) != self._played:
                break
            await asyncio.sleep(1)
        now = whole(params_of(await self._link.ask(Admin.TIME)), "time")
        wait = max(whole(params_of(reply), "startTime") - now, 0) / 1000
        log.info("waiting for the game", starts_in=minutes(wait))
        return wait


class _Days:
    def __init__(self, link: Link, info: StartInfo, address: str, game: PlayedGame) -> None:
        self._link, self._info, self._address, self._game = link, info, address, game
        self._office = Office()

    async def play(self, strategy: ScmStrategy) -> None:
        self._emit(self._info.started)
        while await self._morning():
            view = self._office.view()
            self._game.show(view)
            # The next morning's first message is the one sure sign that a day is over.
            decision = None if self._link.has_mail else await think(strategy, view)
            if self._link.has_mail:
                self._game.missed_deadlines += 1
                self._emit(
                    events.Dropped(view.day, SEAT, "Missed the day: it ended before the decision.")
                )
                continue
            for event in messages_of(decision, view, SEAT, self._office.last_id):
                if isinstance(event, events.Sent):
                    self._link.send(self._address, *write_sent(event, self._info.factory))
                self._game.rejected += isinstance(event, events.Dropped)
                self._emit(event)
        self._emit(events.Scored(self._office.day, SEAT, self._office.balance))

    async def _morning(self) -> bool:
        """Take in a morning, whose date comes with its last message. False at the end."""
        patience = self._info.seconds_per_day + REPLY_SECONDS
        post: list[Message] = []
        while not post or post[-1].content.name != "simulationStatus":
            post.append(await self._link.receive(patience))
            if post[-1].content.name in ("bomBundle", "componentCatalog"):
                check_catalog(post[-1].content)
        day, event = whole(post[-1].content, "date"), None
        for message in post:
            if event := read_told(message.sender, message.content, day, SEAT):
                self._emit(event)
        return not isinstance(event, events.Ended)

    def _emit(self, event: events.Event) -> None:
        self._office.apply(event)
        self._game.record(event)
        if isinstance(event, events.Dropped):
            log.warning(event.text, day=event.day)
