"""Goods, clients and endowments as the wire lists them when a game is set up."""

import msgspec

from protocol.errors import ProtocolError
from protocol.travel.clients import Client
from protocol.travel.goods import EVENT_TYPES, GOODS, TICKETS, Good
from protocol.travel.rules import Rules
from protocol.travel.wire import replies
from protocol.travel.wire.replies import AuctionTuple, ClientTuple, Parameters

# The wire's category and type of each `Good.kind`.
_KINDS = [
    ("flight", 1),
    ("flight", 0),
    ("hotel", 1),
    ("hotel", 0),
    *(("entertainment", event) for event in EVENT_TYPES),
]


def first_auction(game: int) -> int:
    """Our server's auction ids run on from game to game."""
    return (game - 1) * len(GOODS) + 1


def list_auctions(first_id: int) -> list[AuctionTuple]:
    return [AuctionTuple(*_KINDS[good.kind], good.day, first_id + good) for good in GOODS]


def read_auctions(reply: replies.Auctions) -> list[int]:
    """The auction id of each good."""
    ids = {(row.category, row.type, row.day): row.id for row in reply.auction_ids}
    try:
        return [ids[*_KINDS[good.kind], good.day] for good in GOODS]
    except KeyError as missing:
        raise ProtocolError(f"the game has no auction for {missing}") from None


def list_parameters(clients: tuple[Client, ...], tickets: tuple[int, ...]) -> Parameters:
    preferences = [
        ClientTuple(
            number,
            client.arrival,
            client.departure,
            client.hotel,
            [replies.TypePriceTuple(event, value) for event, value in enumerate(client.events, 1)],
        )
        for number, client in enumerate(clients, 1)
    ]
    endowments = [
        replies.EndowmentTuple(_KINDS[ticket.kind][1], ticket.day, count)
        for ticket, count in zip(TICKETS, tickets, strict=True)
    ]
    return Parameters(preferences, endowments)


def read_parameters(reply: Parameters) -> tuple[tuple[Client, ...], tuple[int, ...]]:
    """The clients, and the endowment of each of the 12 tickets."""
    try:
        rows = sorted(reply.client_preferences, key=lambda row: row.client)
        held = {Good.ticket(row.type, row.day): row.quantity for row in reply.ticket_endowments}
        return tuple(map(_client, rows)), tuple(held.get(ticket, 0) for ticket in TICKETS)
    except (ValueError, OverflowError, msgspec.ValidationError) as error:
        raise ProtocolError(f"the game's clients and tickets cannot be read: {error}") from None


def _client(row: ClientTuple) -> Client:
    values = {pair.type: int(pair.price) for pair in row.ticket_preferences}
    events = [values.get(event, 0) for event in EVENT_TYPES]
    days = {"arrival": row.arrival, "departure": row.departure}
    return msgspec.convert({**days, "hotel": int(row.hotel), "events": events}, Client)


def read_rules(reply: replies.Constants) -> Rules:
    """Our server states all its rules. The original's differ in their length at most."""
    stated = {"length": reply.game_length, "agents": reply.num_agents, "clients": reply.num_clients}
    try:
        if reply.rules is not None:
            return msgspec.json.decode(reply.rules, type=Rules)
        return msgspec.convert(stated, Rules)
    except msgspec.MsgspecError as error:
        raise ProtocolError(f"the game's rules cannot be played: {error}") from None
