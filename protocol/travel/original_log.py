"""Reads the original server's game log into the same events as a journal."""

import math
import re

import msgspec

from protocol.errors import BadInput
from protocol.files import File
from protocol.journal import MAX_SEATS, Header, Recording
from protocol.travel import events
from protocol.travel.bids import Bid, Point
from protocol.travel.clients import Client, Trip
from protocol.travel.events import Closed, Dealt, Event, Quoted, Traded
from protocol.travel.goods import TICKETS, Good
from protocol.travel.rules import Rules

_UNREADABLE = (ValueError, IndexError, OverflowError, RecursionError, msgspec.DecodeError)


def read_original_log(file: File) -> Recording[Event] | None:
    """None if the file is of another kind."""
    if not re.match(r"\d+\s*,\s*[gG]\s*,\s*\d+\s*,", file.opening):
        return None
    log = _Log()
    problems = []
    unended = file.text.count("\n") + 1
    for number, line in file.each_line():
        # Half a line can look whole, with a price that has lost its last digits.
        if number == unended and not _is_whole_score(line):
            problems.append(f"The log is cut in the middle of line {number}.")
            break
        try:
            log.read(number, [field.strip() for field in line.split(",")])
        except KeyError as error:
            unknown = f"no agent or auction has the id {error.args[0]}"
            raise BadInput(f"{file.path}, line {number}: {unknown}.") from None
        except _UNREADABLE as error:
            cause = "a field is missing" if isinstance(error, IndexError) else error
            raise BadInput(f"{file.path}, line {number}: cannot be read: {cause}.") from None
    problems += [f"User {user} has no seat, and its bids are left out." for user in log.strangers]
    header = Header(game="travel", seats=tuple(log.names), id=log.game, started=log.start)
    recording: Recording[Event] = Recording(file.path, header, problems=problems, original=True)
    for number, event in log.all_events():
        recording.add(number, event)
    return recording


def _is_whole_score(line: str) -> bool:
    fields = line.split(",")
    return len(fields) >= 8 and fields[1].strip().lower() == "s"


def _price(text: str) -> float:
    price = float(text)
    if not math.isfinite(price):
        raise ValueError(f"{text} is not a price")
    return price


def _groups(fields: list[str], size: int) -> list[list[str]]:
    if len(fields) % size:
        raise IndexError
    return [fields[i : i + size] for i in range(0, len(fields), size)]


class _Log:
    """The state that carries from line to line."""

    def __init__(self) -> None:
        self.game = self.start = 0
        self.names: list[str] = []
        self.strangers: set[int] = set()
        self._rules = Rules()
        self._seats: dict[int, int] = {}
        self._goods: dict[int, Good] = {}
        self._clients: list[list[Client]] = []
        self._tickets: list[list[int]] = []
        self._trips: dict[int, tuple[Trip | None, ...]] = {}
        self._play: list[tuple[int, Event] | None] = []
        self._sold: set[Good] = set()  # hotels that have trades, and no `z` yet
        self._last_quote: dict[Good, tuple[int, Quoted]] = {}

    def all_events(self) -> list[tuple[int, Event]]:
        hands = enumerate(zip(self._clients, self._tickets, strict=True))
        deals = [Dealt(0.0, seat, (*clients,), (*tickets,)) for seat, (clients, tickets) in hands]
        for good, (place, quote) in self._last_quote.items():
            # The log was cut between a hotel's closing quote, which alone has no HQWs, and its `z`.
            if good in self._sold and not quote.hqw and (line := self._play[place]):
                self._play[place] = line[0], Closed(quote.time, good, quote.ask, quote.bid)
        opening: list[Event] = [events.Started(0.0, self._rules), *deals]
        return [(1, event) for event in opening] + [line for line in self._play if line]

    def read(self, number: int, fields: list[str]) -> None:
        kind, rest = fields[1].lower(), fields[2:]
        time = float(int(fields[0]) - self.start)
        event: Event | None = None
        match kind:
            case "g":
                if self.names:
                    raise ValueError("a second game begins here, and a log holds one")
                self.game, self.start = int(rest[0]), int(rest[1])
                self._rules = msgspec.convert({"length": int(rest[2]) - self.start}, Rules)
            case "rules":  # our server's, where they are not the standard ones
                self._rules = msgspec.json.decode(",".join(rest), type=Rules)
            case "a":
                if len(self.names) == MAX_SEATS:
                    raise ValueError(f"a game has at most {MAX_SEATS} seats")
                self._seats[int(rest[1])] = len(self.names)
                self.names.append(rest[0])
                self._clients.append([])
                self._tickets.append([0] * len(TICKETS))
            case "c":
                self._clients[self._seat(rest[1])] += map(_client, _groups(rest[2:], 6))
            case "u":
                for auction, good_type, day in _groups(rest, 3):
                    self._goods[int(auction)] = Good.of(int(good_type), int(day))
            case "t":
                event = self._trade(time, rest)
            case "q":
                event = self._quote(time, rest)
            case "b":
                event = self._bid(time, rest)
            case "z":
                event = self._close(time, self._goods[int(rest[0])])
            case "x":
                event = events.Ended(time)
            case "l":
                self._trips[self._seat(rest[1])] = tuple(map(_trip, _groups(rest[2:], 6)))
            case "s":
                seat, score = self._seat(rest[1]), _price(rest[2])
                penalty, utility = int(rest[3]), int(rest[4])
                cost, trips = utility - penalty - score, self._trips.get(seat, ())
                event = events.Scored(time, seat, utility, cost, penalty, score, trips)
        if event is not None:
            self._play.append((number, event))

    def _seat(self, agent: str) -> int:
        return self._seats[int(agent)]

    def _trade(self, time: float, fields: list[str]) -> Traded | None:
        buyer, good = self._seat(fields[0]), self._goods[int(fields[2])]
        seller = None if fields[1].lower() == "auction" else self._seat(fields[1])
        quantity, price = int(fields[3]), _price(fields[4])
        if seller is None and good.is_ticket:
            self._tickets[buyer][good - TICKETS[0]] += quantity
            return None
        if good.is_hotel:
            self._sold.add(good)
        number = int(fields[5]) if len(fields) > 5 else 0
        return Traded(time, good, buyer, seller, quantity, price, number)

    def _quote(self, time: float, fields: list[str]) -> Quoted:
        hqw = tuple((self._seat(agent), int(rooms)) for agent, rooms in _groups(fields[3:], 2))
        good = self._goods[int(fields[0])]
        quote = Quoted(time, good, _price(fields[1]), _price(fields[2]), hqw)
        self._last_quote[good] = len(self._play), quote
        return quote

    def _close(self, time: float, good: Good) -> Closed:
        """The `q` that comes with a `z` is the closing quote, not a move or a clearing."""
        self._sold.discard(good)
        place, quote = self._last_quote.get(good, (None, Quoted(time, good, 0.0, 0.0)))
        if place is not None and quote.time == time and not quote.hqw:
            self._play[place] = None
        return Closed(time, good, quote.ask, quote.bid)

    def _bid(self, time: float, fields: list[str]) -> Event | None:
        if int(fields[1]) not in self._seats:  # the original lets a user with no seat bid
            if fields[3].lower() == "s":
                self.strangers.add(int(fields[1]))
            return None
        head = (time, self._goods[int(fields[2])], self._seat(fields[1]), int(fields[0]))
        points: Bid = tuple(Point(int(q), _price(p)) for q, p in _groups(fields[5:], 2))
        match fields[3].lower():
            case "s":
                return events.Placed(*head, points)
            case "c":
                return events.Rejected(*head, points)
            case "t":
                return events.Filled(*head, points)
            case "r":
                return events.Removed(*head, points, "replaced")
            case "w":
                return events.Removed(*head, points, "withdrawn")
        return None


def _client(fields: list[str]) -> Client:
    arrival, departure, hotel, *events = map(int, fields)
    described = {"arrival": arrival, "departure": departure, "hotel": hotel, "events": events}
    return msgspec.convert(described, Client)


def _trip(fields: list[str]) -> Trip | None:
    arrival, departure, hotel, first, second, third = map(int, fields)
    return Trip(arrival, departure, hotel == 1, (first, second, third)) if arrival else None
