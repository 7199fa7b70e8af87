"""One live game: download, decide off the event loop, upload, and sleep until the next wake."""

import asyncio
import contextlib
import random
from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from agent.live.reconnecting import Reconnector, second_copy
from agent.live.recorder import SEAT
from agent.travel.live.link import Link
from agent.travel.live.mirror import Mirror
from agent.travel.live.seat import Superseded
from agent.travel.live.upload import upload
from protocol.log import log
from protocol.strategy import is_missing
from protocol.terminal import minutes
from protocol.thinking import think
from protocol.travel.bids import Bid
from protocol.travel.decisions import MIN_SLEEP, check_decision, short_sale
from protocol.travel.events import Decided, Event, Notice
from protocol.travel.goods import Good
from protocol.travel.view import TravelStrategy, TravelView, at_wake

Result = TypeVar("Result")

# How long after the end to wait for the last closings and confirmations.
SETTLE_TRIES, SETTLE_SECONDS = 100, 0.1
# On meeting bids that are not its own, the client holds still for this many flight moves. If more
# come meanwhile, it stops. Of two copies that do so, the one that goes on first is left to play.
STILL_MOVES = 1.0, 3.0


class BidLoop:
    def __init__(
        self,
        reconnector: Reconnector[Link],
        mirror: Mirror,
        strategy: TravelStrategy,
        show: Callable[[TravelView], None],
    ) -> None:
        self.missed: set[int] = set()  # deadlines that passed while a decision was due
        self._reconnector, self._mirror = reconnector, mirror
        self._strategy, self._show = strategy, show
        self._clock, self._rules = mirror.seat.clock, mirror.seat.rules
        self._deadlines = (*self._rules.hotel_closings, self._rules.length)
        self._wire = asyncio.Lock()  # one download or upload at a time
        self._downloaded = -1.0
        now = self._clock.now()
        self._due = now if now >= min(self._rules.flight_period, *self._deadlines) else 0.0
        self._still_until, self._sold_short = -1.0, False

    def carry_on(self, earlier: Sequence[Event]) -> None:
        """A deadline counts as missed if an earlier run missed it, or no run was there for it."""
        # Not 0 again after a decision, or the strategy would repeat its opening.
        least = MIN_SLEEP * any(isinstance(event, Decided) for event in earlier)
        self._due = max(min(self._due, max(event.time for event in earlier)), least)
        notices = {event.text for event in earlier if isinstance(event, Notice)}
        self.missed = {deadline for deadline in self._deadlines if _missed(deadline) in notices}

    async def run(self) -> None:
        clock = self._clock
        self._reconnector.game_ends = clock.zero + self._rules.length / clock.speed
        settled = False
        with contextlib.suppress(Superseded):
            await self._play()
            settled = await self._exchange(self._settle)
        self._count_missed()
        if not settled:
            text = "The server has not closed every auction and confirmed every trade."
            self._mirror.tell(f"{text} The score may be wrong.")

    async def _play(self) -> None:
        await self._download(0.0)
        try:
            async with asyncio.TaskGroup() as tasks:
                others = tasks.create_task(self._bid()), tasks.create_task(self._mend())
                await self._watch()
                async with self._wire:
                    for task in others:
                        task.cancel()
        except ExceptionGroup as failures:
            raise failures.exceptions[0] from None

    async def _exchange(self, work: Callable[[], Awaitable[Result]]) -> Result:
        """Call it with the wire locked, so that nobody sees the mirror before it is recovered."""
        return await self._reconnector.persist(work, self._recover)

    async def _recover(self) -> None:
        await self._mirror.seat.check(self._reconnector.link)
        await self._refresh()

    async def _mend(self) -> None:
        """Replace a broken link at once, and not when a bid is waiting for it."""
        while True:
            await self._reconnector.link.broken.wait()
            await self._download(0.0)

    async def _watch(self) -> None:
        """See every flight move, however long the strategy sleeps or thinks."""
        for moment in self._rules.flight_moves:
            await self._clock.sleep_until(moment)
            self._count_missed()
            await self._download(moment)
        await self._clock.sleep_until(self._rules.length)

    async def _download(self, since: float) -> TravelView:
        async def catch_up() -> None:
            if self._downloaded < since or self._reconnector.link.failure:
                await self._refresh()

        async with self._wire:
            await self._exchange(catch_up)
            return self._mirror.view()

    async def _refresh(self) -> None:
        mirror, began = self._mirror, self._clock.now()
        await asyncio.gather(mirror.seat.set_clock(self._reconnector.link), mirror.refresh())
        self._downloaded = max(min(began, self._clock.now()), 0.0)
        self._mind_foreign_bids()
        self._show(mirror.view())

    def _mind_foreign_bids(self) -> None:
        foreign, now = self._mirror.take_foreign_bids(), self._clock.now()
        if foreign and now < self._still_until:
            raise second_copy(self._reconnector.login)
        if foreign:
            self._still_until = now + random.uniform(*STILL_MOVES) * self._rules.flight_period
            self._mirror.tell(
                f"A bid for {foreign[0]} was not ours. Does another agent use this name? "
                f"No more bids are sent until {minutes(self._still_until)}."
            )

    async def _bid(self) -> None:
        period = self._rules.flight_period
        while self._due < self._rules.length:
            # In steps, since the clock may be set meanwhile.
            while (now := self._clock.now()) < (due := max(self._due, self._still_until)):
                await self._clock.sleep_until(min(due, now + period))
            # A strategy that is running late still gets the latest move.
            view = await self._download(max(due, now - now % period))
            if view.time >= self._rules.length:
                return
            view = at_wake(view, due, self._clock.speed)
            decision = await think(self._strategy, view, period / self._clock.speed)
            wishes = check_decision(decision, view)
            self._mirror.refused += 0 if is_missing(decision) else len(wishes.refusals)
            if not self._sold_short and (warning := short_sale(wishes.bids, view)):
                self._sold_short = True
                log.warning(warning, at=minutes(view.time))
            async with self._wire:
                self._mirror.emit(Decided(view.time, SEAT, wishes.notes))
                for refusal in wishes.notices:
                    self._mirror.emit(Notice(view.time, SEAT, refusal))
                again = await self._exchange(partial(self._upload, wishes.bids, view))
                self._count_missed()
                self._due = min(wishes.wake, again)
            self._show(self._mirror.view())

    async def _upload(self, wanted: Mapping[Good, Bid], seen: TravelView) -> float:
        """Returns when to decide again, if some of the bids have to wait."""
        if self._clock.now() < self._still_until:
            return self._still_until
        again = await upload(self._mirror, wanted, seen)
        self._mind_foreign_bids()
        return min(again, self._still_until) if self._clock.now() < self._still_until else again

    def _count_missed(self) -> None:
        for deadline in self._deadlines:
            if self._due < deadline <= self._clock.now() and deadline not in self.missed:
                self.missed.add(deadline)
                self._mirror.tell(_missed(deadline))

    async def _settle(self) -> bool:
        mirror = self._mirror
        for _ in range(SETTLE_TRIES):
            await mirror.refresh()
            if mirror.all_confirmed and all(quote.closed for quote in mirror.ledger.quotes):
                return True
            await asyncio.sleep(SETTLE_SECONDS)
        return False


def _missed(deadline: int) -> str:
    return f"Missed the deadline at {minutes(deadline)}: the bids were not in yet."
