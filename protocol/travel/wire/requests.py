"""The client's requests. Required fields are in the order in which their absence is reported."""

from typing import ClassVar, Generic, TypeVar

from protocol.travel.wire import replies
from protocol.travel.wire.replies import Fields

Reply = TypeVar("Reply", bound=Fields, covariant=True)


class Request(Fields, Generic[Reply], frozen=True):
    name: ClassVar[str]


class Auth(Request[replies.User], frozen=True):
    name = "auth"
    user_name: str
    user_pw: str
    copy: str | None = None  # our addition: tells one run of a client from another

    def __repr__(self) -> str:
        return f"Auth({self.user_name!r})"  # so that no log or traceback shows the password


class ServerTime(Request[replies.Time], frozen=True):
    name = "serverTime"


class Quit(Request[replies.Done], frozen=True):
    name = "quit"


class NextGame(Request[replies.NextGame], frozen=True):
    name = "nextGame"
    type: str | None = None
    any_speed: int | None = None  # our addition: 1 from a client that follows a faster game


class JoinGame(NextGame, frozen=True):
    name = "joinGame"


class CheckGame(NextGame, frozen=True):
    name = "checkGame"


class GetGameAuctionIDs(Request[replies.Auctions], frozen=True):
    name = "getGameAuctionIDs"
    game_id: int


class GetGameConsts(Request[replies.Constants], frozen=True):
    name = "getGameConsts"
    game_id: int


class GetGameParams(Request[replies.Parameters], frozen=True):
    name = "getGameParams"
    game_id: int


class GetQuote(Request[replies.QuoteInfo], frozen=True):
    name = "getQuote"
    auction_id: int
    bid_id: int | None = None


class SubmitBid(Request[replies.Receipt], frozen=True):
    name = "submitBid"
    auction_id: int
    bid_string: str


class ReplaceBid(SubmitBid, frozen=True):
    name = "replaceBid"
    bid_hash: str
    bid_id: int


class WithdrawBid(Request[replies.Done], frozen=True):
    name = "withdrawBid"
    auction_id: int


class BidInfo(Request[replies.BidStatus], frozen=True):
    name = "bidInfo"
    bid_id: int


class RecoverBidIDs(Request[replies.StandingBids], frozen=True):
    name = "recoverBidIDs"


class RecoverStaticBidInfo(Request[replies.StaticBid], frozen=True):
    name = "recoverStaticBidInfo"
    bid_id: int


class TransIDs(Request[replies.Transactions], frozen=True):
    name = "transIDs"
    earliest_trans_id: int | None = None


class TransInfo(Request[replies.Transaction], frozen=True):
    name = "transInfo"
    trans_id: int


class InitialLastTransID(Request[replies.LastTransaction], frozen=True):
    name = "initialLastTransID"
