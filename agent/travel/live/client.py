"""The live client: joins one game after another, and plays each from a clean slate."""

import asyncio
import math
from collections.abc import Callable
from functools import partial

from agent.live.link import PING_SECONDS, Login
from agent.live.reconnecting import Reconnector
from agent.live.recorder import SEAT, PlayedGame, Recorder, VoidGame, log_clock, own_header
from agent.travel.live.bid_loop import BidLoop
from agent.travel.live.link import Carryover, Link
from agent.travel.live.mirror import LOST_ID, Mirror
from agent.travel.live.seat import Seat, find_seat
from agent.travel.live.server_clock import clock_offset, read_clock
from optimizers.travel.score import score
from protocol.clock import GameClock, monotonic
from protocol.log import log
from protocol.terminal import minutes
from protocol.travel.bids import briefly, explain
from protocol.travel.events import Dealt, Ended, Event, Notice, Placed, Rejected, Scored, Started
from protocol.travel.view import TravelStrategy, TravelView
from protocol.travel.wire import replies, requests

REMINDER_SECONDS = 30.0  # between two log lines about a wait, or a tenth of a longer one


class Client(Reconnector[Link]):
    def __init__(
        self, login: Login, recorder: Recorder[TravelView, Event], retry: float | None = None
    ) -> None:
        new_link: Callable[[], Link] = partial(Link, login, Carryover())
        if login.http:
            from agent.travel.live.http_link import HttpLink  # aiohttp is slow to import

            new_link = partial(HttpLink, login)
        super().__init__(login, new_link, retry, recorder.on_trouble)
        self._recorder = recorder
        self._played: replies.NextGame | None = None
        self._next_reminder = -math.inf

    async def play(
        self, strategy: TravelStrategy, seed: int | None = None
    ) -> PlayedGame[TravelView, Event]:
        """Play the user's running game, or else its next. Raises VoidGame.

        The journal notes the strategy's seed.
        """
        seat = await self.persist(self._take_seat)
        game, length = seat.game, float(seat.rules.length)
        header = own_header("travel", game.game_id, game.start_time, self.login.user, seed)
        earlier = _resumable(self._recorder.earlier(header, Event))
        with self._recorder.game(header) as played:
            mirror = Mirror(self, seat, partial(_record, played))
            loop = BidLoop(self, mirror, strategy, played.show)
            if earlier:
                played.record(*earlier)
                played.rejected = sum(isinstance(event, Rejected) for event in earlier)
                for event in earlier:
                    mirror.apply(event)
                loop.carry_on(earlier)
                mirror.tell("The client was started again, and carries on.")
            else:
                mirror.emit(Started(0.0, seat.rules))
                mirror.emit(Dealt(0.0, SEAT, seat.clients, seat.tickets))
            try:
                await loop.run()
            except VoidGame as void:
                played.record(Notice(mirror.now(), SEAT, str(void)))
                raise
            finally:
                self.game_ends = -math.inf
            mirror.emit(Ended(length))
            mirror.emit(score(SEAT, mirror.ledger.view(SEAT, length)))
        self._played, played.missed_deadlines = game, len(loop.missed)
        played.rejected += mirror.refused
        return played

    async def _take_seat(self) -> Seat:
        """It asks for its game again and again, since a restarted server has forgotten it."""
        link, offset = self.link, None
        while True:
            game = await link.ask(requests.NextGame(any_speed=1))
            if game.game_id < 0:
                self._remind("no game is scheduled for this agent yet")
            if game.game_id < 0 or game == self._played:
                self.progress()
                await asyncio.sleep(PING_SECONDS if game.game_id < 0 else 1)
                continue
            if offset is None:
                log_clock(offset := await clock_offset(link))
            else:
                offset = (await read_clock(link)).correct(offset)
            clock = GameClock(game.start_time - offset, game.speed or 1.0)
            if (wait := clock.zero - monotonic()) > 0:
                self.progress()
                self._remind(
                    "waiting for the game", wait, game=game.game_id, starts_in=minutes(wait)
                )
            if wait < PING_SECONDS:
                await clock.sleep_until(0)
                return await find_seat(link, game, clock)
            await asyncio.sleep(min(PING_SECONDS, wait - 1))

    def _remind(self, text: str, wait: float = 0.0, **facts: object) -> None:
        if monotonic() >= self._next_reminder:
            self._next_reminder = monotonic() + min(
                max(REMINDER_SECONDS, wait / 10), wait or math.inf
            )
            log.info(text, **facts)


def _resumable(events: list[Event]) -> list[Event]:
    """An earlier run's journal, less any step that it left half written."""
    kept: list[Event] = [event for event in events if not isinstance(event, Ended | Scored)]
    if kept and isinstance(kept[-1], Placed) and kept[-1].id == LOST_ID:
        kept.pop()
    return kept if any(isinstance(event, Dealt) for event in kept) else []


def _record(played: PlayedGame[TravelView, Event], event: Event) -> None:
    played.record(event)
    if isinstance(event, Notice):
        log.warning(event.text, at=minutes(event.time))
    if isinstance(event, Rejected) and event.reason:
        played.rejected += 1
        text = f"Bid for {event.good} ({briefly(event.points)}) rejected"
        log.warning(f"{text}: {explain(event.reason)}.", at=minutes(event.time))
