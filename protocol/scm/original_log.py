"""Reads the original server's `.slg` log into the same events as a journal."""

from collections.abc import Iterator

import msgspec

from protocol.errors import BadInput, ProtocolError
from protocol.files import File
from protocol.journal import MAX_SEATS, Header, Recording
from protocol.scm import events
from protocol.scm.catalog import LINES
from protocol.scm.events import Account, Event
from protocol.scm.rules import Rules
from protocol.scm.wire.envelope import factory, params_of, text, whole
from protocol.scm.wire.messages import read_sent, read_told
from protocol.scm.wire.setup import RULES_KEY, check_catalog, read_start_info
from protocol.scm.wire.transport import HEADER, Frames, Node, Reader, Value

# Well over the limits on the wire, as a log wraps each message in more.
MAX_LOG_FRAME_BYTES, MAX_LOG_RECORDS = 5 << 20, 200_000
MANUFACTURER, SUPPLIER, CUSTOMER, FACTORY = range(4)  # roles
LINE_CAPACITY = 1024  # the `type` of an update; the second line's is one more

# Our name for each of the server's settings that startInfo does not give.
SETTINGS = {
    "days_per_year": "daysPerYear",
    "line_capacity": "supplier.nominalCapacity",
    "supplier_discount": "supplier.discountFactor",
    "short_horizon": "supplier.shortHorizon",
    "capacity_reduction": "supplier.capacityReduction",
    "down_payment": "supplier.downpayment",
    "cpu_purchase_ratio": "supplier.reputationRatioMax.1",
    "purchase_ratio": "supplier.reputationRatioMax.2",
    "reputation_endowment": "supplier.initialReputationEndowment",
    "reputation_recovery": "supplier.reputationRecovery",
    "reputation_exponent": "supplier.reputationExpo",
    "report_interval": "game.marketReport.interval",
}


class _OtherGame(Exception):
    """Other games run on the same server, and have logs of the same form."""


def read_original_log(file: File) -> Recording[Event] | None:
    """None if the file is of another kind."""
    if not file.data.startswith(HEADER[:4]):
        return None
    log, reader, splitter = _Log(), Reader(MAX_LOG_RECORDS), Frames(MAX_LOG_FRAME_BYTES)
    found, places, number = list[Event](), list[int](), 1
    try:
        for frame in splitter.feed(file.data[len(HEADER) :]):
            if not frame:  # it marks the end
                splitter.partial.clear()
                break
            found += [event for node in reader.read(frame) for event in log.read(node)]
            places += [number] * (len(found) - len(places))
            number += 1
    except _OtherGame as other:
        name = "TAC Ad Auctions" if str(other).lower().endswith("aa") else "another game"
        raise BadInput(
            f'{file.path}: is a log of {name} ("{other!s:.40}"). tacbot has Travel and SCM.'
        ) from None
    except (ProtocolError, msgspec.ValidationError) as error:
        raise BadInput(f"{file.path}, frame {number}: cannot be read: {error}.") from None
    header = Header(game="scm", seats=tuple(log.names), id=log.game, started=log.start)
    problems = [f"The log is cut in the middle of frame {number}."] if splitter.partial else []
    return Recording(file.path, header, found, places, problems, not log.ours, unit="frame")


class _Log:
    def __init__(self) -> None:
        self.game, self.start = 0, 0.0
        self.names: list[str] = []
        self._day = 0
        self.ours = False  # tacbot's server wrote it
        self._started = False
        self._settings: dict[str, Value] = {}
        self._seats: dict[int, int] = {}  # by the log's index
        self._addresses: dict[int, str] = {}
        self._capacities: list[int] = []
        self._balances: dict[int, int] = {}

    def read(self, node: Node) -> Iterator[Event]:
        match node.name:
            case "message" | "messageToRole" if node.children:
                yield from self._message(node, node.children[0])
            case "transaction":
                order, amount = whole(node, "orderID"), whole(node, "amount")
                yield from self._book(whole(node, "supplier"), "revenue", order, amount)
                yield from self._book(whole(node, "customer"), "components", order, -amount)
            case "penalty":
                order, amount = whole(node, "orderID"), whole(node, "amount")
                yield from self._book(whole(node, "supplier"), "penalties", order, -amount)
            case "storageCost":
                yield from self._book(whole(node, "agent"), "storage", 0, -whole(node, "amount"))
            case "interest":
                yield from self._book(whole(node, "agent"), "interest", 0, whole(node, "amount"))
            case "intUpdated" if whole(node, "type", 0) in (LINE_CAPACITY, LINE_CAPACITY + 1):
                self._capacities.append(whole(node, "value"))
                if len(self._capacities) == len(LINES):
                    yield events.Capacities(self._day, tuple(self._capacities))
            case "nextTimeUnit":
                self._day, self._capacities = whole(node, "unit"), []
            case "objectUpdated" if not self._started:
                for content in node.children:
                    if content.name in ("bomBundle", "componentCatalog"):
                        check_catalog(content)
            case "serverConfig":
                self._settings = params_of(node).attributes
            case "simulation":
                if "scm" not in (kind := text(node, "type", "scm")).lower():
                    raise _OtherGame(kind)
                self.game, self.start = whole(node, "simID", 0), whole(node, "startTime") / 1000
                self._take_seats(node)

    def _take_seats(self, simulation: Node) -> None:
        factories = 0
        for party in simulation.children:
            index, role = whole(party, "index"), whole(party, "role")
            address = text(party, "address")
            if role == MANUFACTURER:
                if len(self.names) == MAX_SEATS:
                    raise ProtocolError(f"a game has at most {MAX_SEATS} seats")
                self._seats[index] = len(self.names)
                self.names.append(text(party, "name", address))
            elif role == FACTORY:
                address, factories = factory(factories), factories + 1
            self._addresses[index] = address

    def _book(self, index: int, account: Account, order: int, amount: int) -> Iterator[Event]:
        if index in self._seats and amount:
            yield events.Booked(self._day, self._seats[index], account, ((order, amount),))

    def _message(self, node: Node, content: Node) -> Iterator[Event]:
        sender, receiver = whole(node, "sender"), whole(node, "receiver", -1)
        if sender in self._seats:
            seat = self._seats[sender]
            try:
                yield read_sent(self._addresses.get(receiver, ""), content, self._day, seat)
            except ProtocolError as error:
                yield events.Dropped(self._day, seat, f"Message dropped: {error}.")
        elif content.name == "startInfo" and not self._started:
            self._started, self.ours = True, RULES_KEY in params_of(content).attributes
            started = read_start_info(content).started
            yield started if self.ours else self._start(started)
        elif receiver in self._seats or node.name == "messageToRole":
            address, seat = self._addresses.get(sender, ""), self._seats.get(receiver, 0)
            event = read_told(address, content, self._day, seat)
            if isinstance(event, events.BankStatus):
                self._balances[seat] = event.balance
            if event is not None and not isinstance(event, events.Rejoined):
                yield event
            if isinstance(event, events.Ended):
                yield from (events.Scored(self._day, *last) for last in self._balances.items())

    def _start(self, started: events.Started) -> events.Started:
        stated = msgspec.to_builtins(started.rules)
        for ours, theirs in SETTINGS.items():
            value = self._settings.get(theirs, stated[ours])
            stated[ours] = round(value, 6) if isinstance(value, float) else value  # it was a single
        return events.Started(0, msgspec.convert(stated, Rules, strict=False), started.rates)
