"""One live game: download, decide off the event loop, upload, and sleep until the next wake."""

import asyncio
from collections.abc import Callable

from agent.live import SEAT
from agent.travel.mirror import Mirror
from agent.travel.upload import upload
from protocol.clock import minutes
from protocol.thinking import think
from protocol.travel.decisions import check_decision
from protocol.travel.events import Decided, Notice
from protocol.travel.view import TravelStrategy, TravelView

# How long after the end to wait for the last closings and confirmations.
SETTLE_TRIES, SETTLE_SECONDS = 100, 0.1


class BidLoop:
    def __init__(
        self, mirror: Mirror, strategy: TravelStrategy, show: Callable[[TravelView], None]
    ) -> None:
        self.missed: set[int] = set()  # deadlines that passed while a decision was due
        self._mirror, self._strategy, self._show = mirror, strategy, show
        self._clock, self._rules = mirror.clock, mirror.ledger.rules
        self._wire = asyncio.Lock()  # one download or upload at a time
        self._downloaded = -1.0
        self._due = max(self._clock.now(), 0.0)

    async def run(self) -> None:
        try:
            async with asyncio.TaskGroup() as tasks:
                bidding = tasks.create_task(self._bid())
                await self._watch()
                async with self._wire:
                    bidding.cancel()
        except ExceptionGroup as failures:
            raise failures.exceptions[0] from None
        self._count_missed()
        await self._settle()

    async def _watch(self) -> None:
        """See every flight move, however long the strategy sleeps or thinks."""
        for moment in self._rules.flight_moves:
            await self._clock.sleep_until(moment)
            await self._download(moment)
        await self._clock.sleep_until(self._rules.length)

    async def _download(self, since: float) -> TravelView:
        async with self._wire:
            if self._downloaded < since:
                self._downloaded = self._clock.now()
                await self._mirror.refresh()
                self._show(self._mirror.view())
            return self._mirror.view()

    async def _bid(self) -> None:
        while self._due < self._rules.length:
            await self._clock.sleep_until(self._due)
            # A strategy that is running late still gets the latest move.
            now = self._clock.now()
            view = await self._download(max(self._due, now - now % self._rules.flight_period))
            wishes = check_decision(await think(self._strategy, view), view)
            async with self._wire:
                self._mirror.emit(Decided(view.time, SEAT, wishes.notes))
                for refusal in wishes.refusals:
                    self._mirror.emit(Notice(view.time, SEAT, refusal))
                await upload(self._mirror, wishes.bids, view)
                self._count_missed()
                self._due = wishes.wake
            self._show(self._mirror.view())

    def _count_missed(self) -> None:
        for deadline in (*self._rules.hotel_closings, self._rules.length):
            if self._due < deadline <= self._clock.now() and deadline not in self.missed:
                self.missed.add(deadline)
                text = f"Missed the deadline at {minutes(deadline)}: the bids were not in yet."
                self._mirror.emit(Notice(self._mirror.now(), SEAT, text))

    async def _settle(self) -> None:
        mirror = self._mirror
        for _ in range(SETTLE_TRIES):
            await mirror.refresh()
            if mirror.all_confirmed and all(quote.closed for quote in mirror.ledger.quotes):
                return
            await asyncio.sleep(SETTLE_SECONDS)
        text = "The server has not closed every auction and confirmed every trade."
        mirror.emit(Notice(mirror.now(), SEAT, f"{text} The score may be wrong."))
