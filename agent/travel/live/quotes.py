"""Asks for quotes in the way that gets the latest, with the rooms that our bid would win."""

import asyncio
from collections.abc import Sequence

from agent.travel.live.link import Link
from agent.travel.live.seat import Seat
from protocol.travel.goods import Good
from protocol.travel.wire import requests
from protocol.travel.wire.replies import AUCTION_CLOSED, QuoteInfo

# The original server's ticks run up to 150 ms late, so a fresh quote is worth a short wait.
LATE_TICK_SECONDS, RETRY_SECONDS = 1.0, 0.03


class QuoteReader:
    def __init__(self, seat: Seat) -> None:
        self._seat = seat
        # The server tells the HQW only to the id of the bid that stood at the last clearing.
        self._hotel_bid_ids: dict[Good, list[int]] = {}

    def note_hotel_bid(self, hotel: Good, number: int) -> None:
        self._hotel_bid_ids.setdefault(hotel, []).append(number)

    async def read(self, link: Link, goods: Sequence[Good]) -> dict[Good, QuoteInfo]:
        quotes = await self._ask(link, goods)
        while late := [good for good in goods if self._is_late(good, quotes[good])]:
            await asyncio.sleep(RETRY_SECONDS)
            quotes |= await self._ask(link, late)
        return quotes

    async def _ask(self, link: Link, goods: Sequence[Good]) -> dict[Good, QuoteInfo]:
        asked = [(good, n) for good in goods for n in self._hotel_bid_ids.get(good) or (None,)]
        told = await link.ask_all(requests.GetQuote(self._seat.auction_ids[g], n) for g, n in asked)
        quotes: dict[Good, QuoteInfo] = {}
        for (good, number), quote in zip(asked, told, strict=True):
            if quote.hypothetical_quantity_won is not None and number is not None:
                self._hotel_bid_ids[good] = [n for n in self._hotel_bid_ids[good] if n >= number]
                quotes[good] = quote
            elif good not in quotes or quotes[good].hypothetical_quantity_won is None:
                quotes[good] = quote
        return quotes

    def _is_late(self, good: Good, quote: QuoteInfo) -> bool:
        if good.is_ticket or quote.auction_status == AUCTION_CLOSED:
            return False
        rules, clock = self._seat.rules, self._seat.clock
        now = clock.now()
        tick = now - now % (rules.hotel_period if good.is_hotel else rules.flight_period)
        stale = self._seat.game_time(quote.game_time_ms, quote.last_quote_time) < round(tick)
        return stale and now - tick < LATE_TICK_SECONDS * clock.speed
