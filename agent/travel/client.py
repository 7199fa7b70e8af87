"""The live client: joins one game after another, and plays each from a clean slate."""

import asyncio
from functools import partial

import structlog

from agent.live import SEAT, PlayedGame, Scribe
from agent.travel.bid_loop import BidLoop
from agent.travel.link import Link
from agent.travel.mirror import Mirror
from optimizers.travel.score import score
from protocol.clock import GameClock, minutes, monotonic
from protocol.travel.bids import describe, explain
from protocol.travel.events import Dealt, Ended, Event, Notice, Rejected, Started
from protocol.travel.view import TravelStrategy
from protocol.travel.wire import replies, requests
from protocol.travel.wire.codec import Refused
from protocol.travel.wire.replies import Status
from protocol.travel.wire.setup import read_auctions, read_parameters, read_rules

log = structlog.get_logger()

# While waiting, the clock is set this often, which also keeps the connection alive.
WAIT_SECONDS = 30.0
# The original server sets a game up some 30 ms after its start.
SETUP_TRIES, SETUP_SECONDS = 600, 0.05


class Client:
    def __init__(self, link: Link, scribe: Scribe) -> None:
        self._link, self._scribe = link, scribe
        self._played: int | None = None

    async def play(self, strategy: TravelStrategy, seed: int | None = None) -> PlayedGame:
        """Play the user's running game, or else its next. The journal notes the strategy's seed."""
        game = await self._join()
        clock = await self._await_start(game)
        auction_ids = read_auctions(await self._auctions(game.game_id))
        rules = read_rules(await self._link.ask(requests.GetGameConsts(game.game_id)))
        deal = read_parameters(await self._link.ask(requests.GetGameParams(game.game_id)))
        user = self._link.login.user
        with self._scribe.game("travel", game.game_id, game.start_time, user, seed) as played:
            mirror = Mirror(
                self._link, clock, game.start_time, auction_ids, partial(_record, played)
            )
            mirror.emit(Started(0.0, rules))
            mirror.emit(Dealt(0.0, SEAT, *deal))
            await mirror.recover()
            loop = BidLoop(mirror, strategy, played.show)
            await loop.run()
            mirror.emit(Ended(float(rules.length)))
            mirror.emit(score(SEAT, mirror.ledger.view(SEAT, float(rules.length))))
        self._played, played.missed_deadlines = game.game_id, len(loop.missed)
        return played

    async def _join(self) -> replies.NextGame:
        while True:
            game = await self._link.ask(requests.NextGame(any_speed=1))
            if game.game_id < 0:
                log.info("no game is scheduled for this agent yet", asking_again_in=WAIT_SECONDS)
                await asyncio.sleep(WAIT_SECONDS)
            elif game.game_id == self._played:
                await asyncio.sleep(1)
            else:
                return game

    async def _await_start(self, game: replies.NextGame) -> GameClock:
        while True:
            zero = game.start_time - await self._link.clock_offset()
            if (wait := zero - monotonic()) > 0:
                log.info("waiting for the game", game=game.game_id, starts_in=minutes(wait))
            # Setting the clock can take two seconds, which must not fall in the game.
            if wait < WAIT_SECONDS + 3:
                clock = GameClock(zero, game.speed or 1.0)
                await clock.sleep_until(0)
                return clock
            await asyncio.sleep(WAIT_SECONDS)

    async def _auctions(self, game: int) -> replies.Auctions:
        for _ in range(SETUP_TRIES):
            try:
                return await self._link.ask(requests.GetGameAuctionIDs(game))
            except Refused as refusal:
                if refusal.status != Status.GAME_NOT_STARTED:
                    raise
            await asyncio.sleep(SETUP_SECONDS)
        return await self._link.ask(requests.GetGameAuctionIDs(game))


def _record(played: PlayedGame, event: Event) -> None:
    played.record(event)
    if isinstance(event, Notice):
        log.warning(event.text, at=minutes(event.time))
    if isinstance(event, Rejected) and event.reason:
        played.rejected += 1
        text = f"Bid for {event.good} ({describe(event.points)}) rejected"
        log.warning(f"{text}: {explain(event.reason)}.", at=minutes(event.time))
