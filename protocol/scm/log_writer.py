"""Writes a game's events as the original server's `.slg` log, for the tools that read those."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from protocol.journal import Header
from protocol.scm import events, original_log
from protocol.scm.catalog import LINES, SUPPLIERS
from protocol.scm.original_log import LINE_CAPACITY, MANUFACTURER, SETTINGS
from protocol.scm.rules import STANDARD
from protocol.scm.wire import envelope, setup
from protocol.scm.wire.envelope import COORDINATOR, CUSTOMER, factory, manufacturer
from protocol.scm.wire.messages import write_sent, write_told
from protocol.scm.wire.transport import HEADER, Long, Node, Writer

# The `type` of an update. A supplier's second line has one more than its first.
BALANCE, REQUESTED, ORDERED, NOMINAL_CAPACITY, LINE_COMPONENT = 100, 101, 102, 4096, 32768


def write_log(
    header: Header, agents: Sequence[int], game: Iterable[events.Event]
) -> Iterator[bytes]:
    """`agents` are the seats' user ids. Times are those of a game at real speed."""
    log, writer = _Log(header, agents), Writer()
    yield HEADER
    yield from (writer.frame([node]) for event in game for node in log.nodes(event))
    yield writer.frame([])


class _Log:
    def __init__(self, header: Header, agents: Sequence[int]) -> None:
        self._id, self._start = header.id or 1, header.started or 0.0
        self._names, self._agents, seats = header.seats, agents, range(len(header.seats))
        self._roles = {
            **dict.fromkeys(SUPPLIERS, original_log.SUPPLIER),
            CUSTOMER: original_log.CUSTOMER,
            **dict.fromkeys(map(manufacturer, seats), MANUFACTURER),
            **dict.fromkeys(map(factory, seats), original_log.FACTORY),
        }
        self._index = {address: n for n, address in enumerate([COORDINATOR, *self._roles])}
        self._rules, self._day = STANDARD, -1
        # An entry at the bank names only its order. These are by seat and order.
        self._supplier_of: dict[tuple[int, int], str] = {}
        self._fines: Counter[tuple[int, int]] = Counter()
        self._asked: dict[int, int] = {}  # units, by the customer's latest RFQs
        self._offered: dict[tuple[int, int], int] = {}  # units, by seat and offer
        self._ordered = 0

    def nodes(self, event: events.Event) -> Iterator[Node]:
        if isinstance(event, events.Started):
            yield from self._opening(event)
            return
        if event.day > self._day:
            self._day = event.day
            yield Node("nextTimeUnit", {"unit": event.day, "time": self._time()})
        if isinstance(event, events.Sent):
            receiver, content = write_sent(event, factory(event.seat))
            yield self._message(manufacturer(event.seat), receiver, content)
        elif told := write_told(event):
            sender, content = told
            if isinstance(event, events.FactoryStatus):
                yield Node("objectUpdated", {"agent": self._seat(event.seat)}, [content])
            if isinstance(event, events.SeatHappening):
                yield self._message(sender, manufacturer(event.seat), content)
            else:
                to_all = {"sender": self._index[sender], "role": MANUFACTURER}
                yield Node("messageToRole", to_all | {"time": self._time()}, [content])
        yield from self._updates(event)

    def _updates(self, event: events.Event) -> Iterator[Node]:
        match event:
            case events.Booked():
                yield from (self._entry(event, *entry) for entry in event.entries)
            case events.BankStatus():
                yield self._update(manufacturer(event.seat), BALANCE, Long(event.balance))
            case events.Capacities():
                yield from self._by_line(LINE_CAPACITY, event.lines)
            case events.SentOrders():
                self._supplier_of |= {(event.seat, o.id): event.supplier for o in event.orders}
            case events.SentOffers():
                for offer in event.offers:
                    self._offered[event.seat, offer.id] = self._asked.get(offer.rfq, 0)
            case events.Awarded():
                self._ordered += sum(self._offered[event.seat, o.offer] for o in event.orders)
            case events.Requested():
                if self._asked:
                    yield self._update(CUSTOMER, REQUESTED, sum(self._asked.values()))
                    yield self._update(CUSTOMER, ORDERED, self._ordered)
                self._asked = {rfq.id: rfq.quantity for rfq in event.rfqs}
                self._offered, self._ordered = {}, 0

    def _opening(self, started: events.Started) -> Iterator[Node]:
        rules = self._rules = started.rules
        length = rules.days * rules.seconds_per_day
        game = {"simID": self._id, "id": self._id, "type": envelope.GAME_TYPE}
        times = {"startTime": self._time(), "length": length}
        server = {"serverName": "tacbot", "version": envelope.SERVER_VERSION}
        yield Node("simulation", game | times | server, list(self._participants()))
        settings = {theirs: getattr(rules, ours) for ours, theirs in SETTINGS.items()} | {
            "game.length": length,
            "game.secondsPerDay": rules.seconds_per_day,
            "manufacturer.capacity": rules.factory_cycles,
            "customer.daysBeforeVoid": rules.penalty_days,
        }
        yield Node("serverConfig", {}, [Node("params", settings)])
        game_info = self._id, self._start, rules.seconds_per_day, started, self._names
        infos = [
            setup.write_start_info(setup.StartInfo(*game_info, factory(seat)))
            for seat in range(len(self._names))
        ]
        for content in (setup.BILL_OF_MATERIALS, setup.COMPONENT_CATALOG, infos[0]):
            yield Node("objectUpdated", {}, [content])
        for seat, info in enumerate(infos):
            yield self._message(COORDINATOR, manufacturer(seat), info)
        yield from (self._update(name, NOMINAL_CAPACITY, rules.line_capacity) for name in SUPPLIERS)
        yield from self._by_line(LINE_COMPONENT, [component for _, component in LINES])

    def _participants(self) -> Iterator[Node]:
        players = {
            manufacturer(seat): {"name": name} | ({"id": agent} if agent >= 0 else {})
            for seat, (name, agent) in enumerate(zip(self._names, self._agents, strict=True))
        }
        for address, role in self._roles.items():
            party = {"index": self._index[address], "role": role, "address": address}
            yield Node("participant", {**party, **players.get(address, {})})

    def _entry(self, booked: events.Booked, order: int, amount: int) -> Node:
        agent, rules, key = self._seat(booked.seat), self._rules, (booked.seat, order)
        parties = {"supplier": agent, "customer": self._index[CUSTOMER]}
        match booked.account:
            case "interest":
                return Node("interest", {"agent": agent, "amount": Long(amount)})
            case "storage":
                return Node("storageCost", {"agent": agent, "amount": Long(-amount)})
            case "penalties":
                self._fines[key] += 1
                void = self._fines[key] == rules.penalty_days or booked.day == rules.days
                fine = {**parties, "orderID": order, "amount": -amount}
                return Node("penalty", fine | ({"orderVoid": 1} if void else {}))
            case "components":
                parties = {"supplier": self._index[self._supplier_of[key]], "customer": agent}
        return Node("transaction", parties | {"orderID": order, "amount": Long(abs(amount))})

    def _by_line(self, kind: int, values: Sequence[int]) -> Iterator[Node]:
        for (supplier, component), value in zip(LINES, values, strict=True):
            yield self._update(supplier, kind + SUPPLIERS[supplier].index(component), value)

    def _update(self, address: str, kind: int, value: int) -> Node:
        name = "longUpdated" if isinstance(value, Long) else "intUpdated"
        return Node(name, {"agent": self._index[address], "type": kind, "value": value})

    def _message(self, sender: str, receiver: str, content: Node) -> Node:
        parties = {"sender": self._index[sender], "receiver": self._index[receiver]}
        return Node("message", parties | {"time": self._time()}, [content])

    def _seat(self, seat: int) -> int:
        return self._index[manufacturer(seat)]

    def _time(self) -> Long:
        return Long((self._start + max(self._day, 0) * self._rules.seconds_per_day) * 1000)
