"""One live game: gather each morning, decide off the event loop, and send before the next."""

import asyncio
from collections.abc import Sequence

from msgspec.structs import replace

from agent.live.link import LinkLost
from agent.live.reconnecting import Reconnector
from agent.live.recorder import SEAT, PlayedGame, VoidGame
from agent.scm.live.link import Link
from protocol.clock import monotonic
from protocol.errors import ProtocolError, TacError
from protocol.log import log
from protocol.scm import events
from protocol.scm.decisions import messages_of
from protocol.scm.state import SeatState
from protocol.scm.view import ScmStrategy, ScmView
from protocol.scm.wire.envelope import Admin, Message, params_of, whole
from protocol.scm.wire.messages import read_told, write_sent
from protocol.scm.wire.setup import (
    LAST_ID_KEY,
    RULES_KEY,
    SENT_KEY,
    StartInfo,
    check_catalog,
    read_start_info,
)
from protocol.thinking import think

MISSED = "Missed the day"


class DayLoop:
    def __init__(
        self,
        reconnector: Reconnector[Link],
        info: StartInfo,
        first: Message,
        game: PlayedGame[ScmView, events.Event],
        strategy: ScmStrategy,
    ) -> None:
        """`first` is the message that told `info`."""
        self._reconnector, self._info = reconnector, info
        self._game, self._strategy = game, strategy
        self._address = first.receiver
        self._ours = RULES_KEY in params_of(first.content).attributes
        self._state = SeatState()
        self._morning_so_far: list[Message] = []
        self._opened = self._decided = -1  # the days of the last whole morning, and decision
        self._opened_at = 0.0  # when that morning came
        self._undecided = False  # that day
        self._sent: list[events.Sent] = []  # that day
        self._thinking: tuple[ScmView, asyncio.Task[object]] | None = None
        self._gone = self._ended = False

    async def play(self, earlier: Sequence[events.Event]) -> None:
        self._remember(earlier)
        try:
            await self._reconnector.persist(self._carry_on, self._recover)
        except VoidGame as void:
            self._game.record(events.Dropped(self._state.day, SEAT, str(void)))
            raise
        finally:
            if self._thinking:
                self._thinking[1].cancel()
        self._emit(events.Scored(self._state.day, SEAT, self._state.balance))

    def _remember(self, earlier: Sequence[events.Event]) -> None:
        """Take up an earlier run's journal, for the offers and RFQs that no server tells again."""
        last = max((e.day for e in earlier if isinstance(e, events.Opened)), default=-1)
        kept = [event for event in earlier if event.day <= last] or [self._info.started]
        self._game.record(*kept)
        for event in kept:
            self._apply(event)
        if earlier:
            log.warning("The client was started again, and carries on.", day=self._state.day)

    async def _recover(self) -> None:
        """A server introduces a running game again by itself, but is silent about any other."""
        self._morning_so_far = []
        game = params_of(await self._reconnector.link.ask(Admin.NEXT_GAME))
        found = whole(game, "simulation", -1), whole(game, "startTime", 0) / 1000
        self._gone = found != (self._info.id, self._info.start)

    async def _carry_on(self) -> None:
        link = self._reconnector.link
        while not self._ended:
            if link.inbox:
                self._read(link.inbox.popleft())
            elif self._gone:
                self._give_up()
            elif self._morning_so_far or link.failure or not self._act():
                # With part of a morning in, the day that a decision would be for may be over.
                await link.wait()

    def _act(self) -> bool:
        """Ask the strategy, or send its answer. False if there is nothing to do yet."""
        if self._thinking and self._thinking[1].done():
            (view, decision), self._thinking = self._thinking, None
            if view.day == self._opened and self._undecided:
                self._send(decision.result(), view)
            return True
        if self._undecided and not self._thinking:
            view = self._state.view()
            self._game.show(view)
            seconds = self._info.seconds_per_day - (monotonic() - self._opened_at)
            self._thinking = view, asyncio.create_task(think(self._strategy, view, seconds))
            self._thinking[1].add_done_callback(lambda _: self._reconnector.link.woken.set())
        return False

    def _send(self, decision: object, view: ScmView) -> None:
        """The journal comes first, so that no message is sent that a restart would not know of."""
        days_left = (self._reconnector.game_ends - monotonic()) / self._info.seconds_per_day
        # After a login the original is silent until the next morning, so only the clock can tell.
        if not self._ours and view.rules.days - days_left > view.day + 1:
            self._count_missed(view.day)
            return
        self._emit(*messages_of(decision, view, SEAT, self._state.last_id))
        self._transmit(self._sent)

    def _transmit(self, messages: Sequence[events.Sent]) -> None:
        for message in messages:
            self._reconnector.link.send(self._address, *write_sent(message, self._info.factory))

    def _read(self, message: Message) -> None:
        content = message.content
        if content.name in ("bomBundle", "componentCatalog"):
            try:
                check_catalog(content)
            except ProtocolError as error:  # no new link would mend this
                raise TacError(f"Cannot play game {self._info.id}: {error}.") from None
        elif content.name == "startInfo":
            if read_start_info(content)[:2] != self._info[:2]:
                self._reconnector.link.inbox.appendleft(message)  # it is the next game's
                self._give_up()
        elif content.name == "simulationStatus":
            messages, self._morning_so_far = [*self._morning_so_far, message], []
            self._morning(messages, whole(content, "date"))
            self._reconnector.progress()
        else:
            self._morning_so_far.append(message)

    def _morning(self, messages: list[Message], day: int) -> None:
        """Its date comes with its last message. After a login our server tells today's again."""
        if not self._state.day <= day <= self._info.started.rules.days:
            raise ProtocolError(f"the server went from day {self._state.day} to day {day}")
        told = [e for m in messages if (e := read_told(m.sender, m.content, day, SEAT))]
        news = [event for event in told if not isinstance(event, events.Rejoined)]
        rejoined = next((e for e in told if isinstance(e, events.Rejoined)), None)
        listing = next((m.content for m in messages if m.content.name == "activeOrders"), None)
        if day > self._opened:
            self._count_missed(day)
            if rejoined and rejoined.day < day:  # the original's list is of an earlier morning
                self._emit(replace(rejoined, day=max(rejoined.day, self._state.day)))
            self._emit(*news)
        if rejoined and listing and rejoined.day == day and not self._ended:
            self._state.last_id = max(self._state.last_id, whole(listing, LAST_ID_KEY, 0))
            self._catch_up(rejoined, whole(listing, SENT_KEY, len(self._sent)))
        won = {order.id for e in news if isinstance(e, events.Awarded) for order in e.orders}
        if self._ours and not rejoined and won - self._state.orders.keys():
            # An order names only its offer, and these were made by a run that left no journal.
            self._reconnector.link.fail(
                LinkLost("it takes a new login to learn of the latest orders")
            )

    def _catch_up(self, rejoined: events.Rejoined, arrived: int) -> None:
        """Send what the server has not had of today's messages, and no more."""
        lost = self._sent[arrived:]
        ordered = [
            (message.supplier, order.id)
            for message in lost
            if isinstance(message, events.SentOrders)
            for order in message.orders
        ]
        coming = filter(None, map(self._state.purchases.get, ordered))
        self._emit(replace(rejoined, orders=(*rejoined.orders, *coming)))
        self._transmit(lost)
        if arrived:  # perhaps from a run that left no journal
            self._undecided = False

    def _count_missed(self, today: int) -> None:
        if self._undecided:
            self._undecided = False
            self._emit(
                events.Dropped(self._opened, SEAT, f"{MISSED}: it ended before the decision.")
            )
        if self._opened >= 0:
            for day in range(max(self._opened + 1, self._state.day), today):
                self._emit(events.Dropped(day, SEAT, f"{MISSED}: its morning did not reach us."))

    def _give_up(self) -> None:
        """The server no longer runs the game. Ours would have told its end, had it come to one."""
        if self._ours or monotonic() < self._reconnector.game_ends:
            raise VoidGame(self._info.id)
        days = self._info.started.rules.days
        text = f"The game ended while the link was down. The score is day {self._opened}'s balance."
        self._count_missed(days)
        self._emit(events.Dropped(days, SEAT, text), events.Ended(days))

    def _emit(self, *happenings: events.Event) -> None:
        self._game.record(*happenings)
        for event in happenings:
            self._apply(event)
            if isinstance(event, events.Dropped):
                log.warning(event.text, day=event.day)

    def _apply(self, event: events.Event) -> None:
        self._state.apply(event)
        match event:
            case events.Opened():
                self._opened, self._undecided, self._sent = event.day, True, []
                self._opened_at = monotonic()
            case events.Decided():
                self._decided, self._undecided = event.day, False
            case events.Ended():
                self._ended = True
            case events.Dropped() if event.day == self._decided:
                self._game.rejected += 1
            case events.Dropped() if event.day < self._info.started.rules.days:
                self._game.missed_deadlines += 1
            case _ if isinstance(event, events.Sent):
                self._sent.append(event)
