"""The server's replies, with their fields in wire order.

Fields that default to None are tacbot's additions, which AgentWare ignores.
"""

from enum import IntEnum

from msgspec import Struct


class Status(IntEnum):
    """The wire's `commandStatus`."""

    OK = 0
    INTERNAL_ERROR = 1
    WRONG_NAME_OR_PASSWORD = 2
    NO_SUCH_GAME = 4
    NOT_IN_THE_GAME = 5
    GAME_NOT_STARTED = 7
    GAME_OVER = 10
    NO_SUCH_AUCTION = 11
    AUCTION_CLOSED = 12
    NO_SUCH_BID = 13
    NO_SUCH_TRANSACTION = 14
    CANNOT_WITHDRAW = 15
    BAD_BID_STRING = 16
    UNKNOWN_REQUEST = 17
    UNKNOWN_GAME_TYPE = 18


class BidState(IntEnum):
    """The wire's `processingState`."""

    UNPROCESSED = 0
    REJECTED = 1
    VALID = 2
    WITHDRAWN = 3
    TRANSACTED = 4
    REPLACED = 5
    EXPIRED = 6


AUCTION_OPEN, AUCTION_CLOSED = 1, 3
GAME_TYPE = "tacClassic"


def wire_name(name: str) -> str:
    """`bid_id` is `bidID` on the wire."""
    odd = {"id": "ID", "ids": "ids", "user_pw": "userPW"}
    first, *rest = name.split("_")
    return odd.get(name) or first + "".join(word.title().replace("Id", "ID") for word in rest)


class Fields(Struct, frozen=True, rename=wire_name):
    """A message, or one tuple of a list in a message."""


class Done(Fields, frozen=True):
    pass


class User(Fields, frozen=True):
    user_id: int
    rival: int | None = None  # 1 if another copy has logged in since this one last did


class Time(Fields, frozen=True):
    time: int
    time_ms: int | None = None


class NextGame(Fields, frozen=True):
    game_id: int
    start_time: int
    game_type: str = "0"
    speed: float | None = None


class AuctionTuple(Fields, frozen=True):
    category: str
    type: int
    day: int
    id: int


class Auctions(Fields, frozen=True):
    start_time: int
    auction_ids: list[AuctionTuple]


class Constants(Fields, frozen=True):
    game_type: str
    num_clients: int
    num_agents: int
    game_length: int
    rules: str | None = None  # JSON


class TypePriceTuple(Fields, frozen=True):
    type: int
    price: float


class ClientTuple(Fields, frozen=True):
    client: int
    arrival: int
    departure: int
    hotel: float
    ticket_preferences: list[TypePriceTuple]


class EndowmentTuple(Fields, frozen=True):
    type: int
    day: int
    quantity: int


class Parameters(Fields, frozen=True):
    client_preferences: list[ClientTuple]
    ticket_endowments: list[EndowmentTuple]


class QuoteInfo(Fields, frozen=True):
    last_ask_price: float
    last_bid_price: float
    last_quote_time: int
    next_quote_time: int
    last_clear_price: float
    last_clear_time: int
    final_clear_time: int
    next_clear_time: int
    hypothetical_quantity_won: int | None
    auction_status: int
    game_time_ms: int | None = None  # of the quote, on the game's own clock


class Receipt(Fields, frozen=True):
    bid_id: int
    bid_hash: str
    reject_reason: int


class BidStatus(Fields, frozen=True):
    bid_string: str
    bid_hash: str
    reject_reason: int
    processing_state: int
    time_processed: int
    time_closed: int
    withdraw_state: int = 0
    time_withdraw_request: int = 0
    time_withdraw: int = 0


class StandingTuple(Fields, frozen=True):
    auction_id: int
    bid_id: int


class StandingBids(Fields, frozen=True):
    auction_bid_ids: list[StandingTuple]
    more: int = 0


class StaticBid(Fields, frozen=True):
    auction_id: int
    bid_string: str
    expire_mode: int = 0
    expire_time: int = 0
    divisible: int = 0
    reject_reason: int = 0


class Transactions(Fields, frozen=True):
    ids: list[int]
    more: int = 0


class Transaction(Fields, frozen=True):
    auction_id: int
    clear_time: int
    trade_party_id: str
    price: float
    quantity: float
    game_time_ms: int | None = None


class LastTransaction(Fields, frozen=True):
    trans_id: int
