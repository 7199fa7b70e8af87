"""The three messages that start a game."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import msgspec

from protocol.errors import ProtocolError
from protocol.scm.catalog import COMPONENTS, PRODUCTS, SEGMENTS, SUPPLIERS
from protocol.scm.events import Started
from protocol.scm.rules import Rates, Rules
from protocol.scm.wire.envelope import factory, params_of, text, whole
from protocol.scm.wire.transport import Long, Node

# Our additions to `startInfo`, which AgentWare ignores.
RULES_KEY, DAY_KEY = "tacbot.rules", "tacbot.microsecondsPerDay"
# To a login, and to the `activeOrders` that answer it, so that our client loses no day.
RESUME_KEY, GAME_KEY = "tacbot.resume", "tacbot.game"
LAST_ID_KEY, SENT_KEY = "tacbot.lastID", "tacbot.sent"


class StartInfo(NamedTuple):
    id: int
    start: float  # seconds since 1970
    seconds_per_day: float
    started: Started
    names: tuple[str, ...]
    factory: str


def write_start_info(info: StartInfo) -> Node:
    rules, rates = info.started.rules, info.started.rates
    params = {
        "customer.daysBeforeVoid": rules.penalty_days,
        "factory.address": info.factory,
        "factory.capacity": rules.factory_cycles,
        "factory.storageCost": rates.storage,
        "bank.interestRate": rates.loan,
        "bank.depositInterestRate": rates.deposit,
        "manufacturer.count": len(info.names),
        **{f"manufacturer.{number}": name for number, name in enumerate(info.names, 1)},
        RULES_KEY: msgspec.json.encode(rules).decode(),
        DAY_KEY: Long(round(info.seconds_per_day * 1e6)),
    }
    # AgentWare counts whole seconds, and puts up with a server that is faster than it says.
    announced = math.ceil(info.seconds_per_day)
    times = {"startTime": Long(round(info.start * 1000)), "length": announced * rules.days}
    attributes = {"id": info.id, **times, "secondsPerDay": announced}
    return Node("startInfo", attributes, [Node("params", params)])


def read_start_info(content: Node) -> StartInfo:
    params, seconds = params_of(content), whole(content, "secondsPerDay")
    stated = {
        "days": whole(content, "length") // max(seconds, 1),
        "seconds_per_day": seconds,
        "agents": whole(params, "manufacturer.count", 6),
        "factory_cycles": whole(params, "factory.capacity", 2000),
        "penalty_days": whole(params, "customer.daysBeforeVoid", 5),
    }
    try:
        ours = text(params, RULES_KEY, "")
        rules = msgspec.json.decode(ours, type=Rules) if ours else msgspec.convert(stated, Rules)
    except msgspec.MsgspecError as error:
        raise ProtocolError(f"the game's rules cannot be played: {error}") from None
    keys = ("bank.interestRate", "bank.depositInterestRate", "factory.storageCost")
    rates = Rates(*(min(max(whole(params, key, 0), 0), 1000) for key in keys))
    return StartInfo(
        whole(content, "id"),
        whole(content, "startTime") / 1000,
        max(whole(params, DAY_KEY, seconds * 10**6), 1) / 1e6,
        Started(0, rules, rates),
        tuple(text(params, f"manufacturer.{seat + 1}", "") for seat in range(rules.agents)),
        text(params, "factory.address", factory(0)),
    )


def _ids(name: str, numbers: Sequence[int]) -> list[Node]:
    return [Node(name, {"id": number}) for number in numbers]


BILL_OF_MATERIALS = Node(
    "bomBundle",
    {"lock": 1},
    [
        Node(
            "product",
            {"id": number, "cycles": item.cycles, "basePrice": item.base_price, "name": item.name},
            _ids("component", item.components),
        )
        for number, item in PRODUCTS.items()
    ]
    + [Node("segment", {"name": name}, _ids("product", ids)) for name, ids in SEGMENTS.items()],
)
COMPONENT_CATALOG = Node(
    "componentCatalog",
    {"lock": 1},
    [Node("supplier", {"address": name}, _ids("product", ids)) for name, ids in SUPPLIERS.items()]
    + [
        Node("product", {"id": number, "name": item.name, "basePrice": item.base_price})
        for number, item in COMPONENTS.items()
    ],
)


def check_catalog(content: Node) -> None:
    """Our strategies know the standard goods only, so any others are refused and not misplayed."""

    def facts(bundle: Node) -> set[str]:
        return {
            f"{node.name} {[node.attributes.get(key) for key in ('id', 'cycles', 'address')]}"
            f"{sorted(whole(child, 'id') for child in node.children)}"
            for node in bundle.children
        }

    standard = BILL_OF_MATERIALS if content.name == BILL_OF_MATERIALS.name else COMPONENT_CATALOG
    if facts(content) != facts(standard):
        raise ProtocolError(
            f"the game's {content.name} is not the standard one, which tacbot needs"
        )
