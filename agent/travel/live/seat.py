"""A seat in a running game: what it is dealt, and whether the server still has it."""

import asyncio
from dataclasses import dataclass

from agent.live.recorder import VoidGame
from agent.travel.live.link import Link
from agent.travel.live.server_clock import read_clock
from protocol.clock import GameClock
from protocol.errors import ProtocolError, TacError
from protocol.travel.clients import Client
from protocol.travel.rules import Rules
from protocol.travel.wire import replies, requests
from protocol.travel.wire.codec import Refused
from protocol.travel.wire.replies import Status
from protocol.travel.wire.setup import read_auctions, read_parameters, read_rules

# The original server sets a game up some 30 ms after its start.
SETUP_TRIES, SETUP_SECONDS = 100, 0.05
_GONE = (Status.NO_SUCH_GAME, Status.NOT_IN_THE_GAME, Status.GAME_NOT_STARTED, Status.GAME_OVER)


class Superseded(Exception):
    """The game ended while the link was down, and the server now answers for a later one."""


@dataclass(frozen=True)
class Seat:
    game: replies.NextGame
    clock: GameClock
    auctions: replies.Auctions
    auction_ids: list[int]  # by good
    rules: Rules
    clients: tuple[Client, ...]
    tickets: tuple[int, ...]

    def game_time(self, precise: int | None, wall: int) -> float:
        """Our server dates things in game milliseconds, and the original in seconds since 1970."""
        if precise is not None:
            return precise / 1000
        since = (wall - self.game.start_time) * self.clock.speed
        return float(min(max(since, 0), self.rules.length))

    async def check(self, link: Link) -> None:
        """A restarted server may have another game of the same number, but not the same start."""
        try:
            if await link.ask(requests.GetGameAuctionIDs(self.game.game_id)) == self.auctions:
                return
        except Refused as refusal:
            if refusal.status not in _GONE:
                raise
            if refusal.status == Status.GAME_OVER and self.clock.now() > self.rules.length:
                raise Superseded from None
        raise VoidGame(self.game.game_id)

    async def set_clock(self, link: Link) -> None:
        """Follow the server, whichever of the two clocks drifts or jumps."""
        start, reading = self.game.start_time, await read_clock(link)
        self.clock.zero = start - reading.correct(start - self.clock.zero)


async def find_seat(link: Link, game: replies.NextGame, clock: GameClock) -> Seat:
    auctions = await _auctions(link, game.game_id)
    constants, parameters = await asyncio.gather(
        link.ask(requests.GetGameConsts(game.game_id)),
        link.ask(requests.GetGameParams(game.game_id)),
    )
    try:
        ids, rules = read_auctions(auctions), read_rules(constants)
        return Seat(game, clock, auctions, ids, rules, *read_parameters(parameters))
    except ProtocolError as error:  # no new link would mend this
        raise TacError(f"Cannot play game {game.game_id}: {error}.") from None


async def _auctions(link: Link, game: int) -> replies.Auctions:
    for _ in range(SETUP_TRIES):
        try:
            return await link.ask(requests.GetGameAuctionIDs(game))
        except Refused as refusal:
            if refusal.status != Status.GAME_NOT_STARTED:
                raise
        await asyncio.sleep(SETUP_SECONDS)
    return await link.ask(requests.GetGameAuctionIDs(game))
