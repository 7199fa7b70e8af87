"""A day's messages, to events and back."""

from collections.abc import Iterable
from typing import TypeVar

from protocol.errors import ProtocolError
from protocol.scm import events
from protocol.scm.catalog import SUPPLIERS
from protocol.scm.rows import Acceptance, Batch, Delivery, Offer, Order, PriceRange, Rfq
from protocol.scm.wire.envelope import COORDINATOR, CUSTOMER, factory, manufacturer, text, whole
from protocol.scm.wire.transport import Long, Node

Row = TypeVar("Row", bound=tuple[int, ...])

# The attributes of each kind of row, in the order of its fields.
_KEYS: dict[str, tuple[str, ...]] = {
    "rfq": ("id", "product", "quantity", "duedate", "penalty", "reservePricePerUnit"),
    "offer": ("id", "rfq", "unitprice", "duedate", "quantity"),
    "order": ("id", "offer"),
    "delivery": ("order", "product", "quantity"),
    "produce": ("product", "quantity"),
    "inventory": ("product", "quantity"),
    "priceInfo": ("product", "lowestPrice", "highestPrice"),
    "penalty": ("orderID", "amount"),
    "deniedDelivery": ("orderID",),
    "demandInfo": ("product", "requested", "ordered", "price"),
    "supplyInfo": ("product", "ordered", "delivered", "price"),
    "supplierInfo": ("supplier", "product", "capacity"),
    "customerOrder": ("id", "product", "quantity", "unitprice", "duedate", "penalty"),
}
_KEYS["supplierOrder"] = _KEYS["customerOrder"]
_OPTIONAL = {"penalty", "reservePricePerUnit", "requested", "ordered", "price"}


def write_told(event: events.Event) -> tuple[str, Node] | None:
    """The sender and content of what a seat is told. None for an event that is no such message."""
    match event:
        case events.BankStatus():
            rows = _nodes("penalty", event.penalties, receiver=CUSTOMER)
            rows += _nodes("deniedDelivery", zip(event.denied), denier=CUSTOMER)
            return COORDINATOR, Node("bankStatus", {"account": Long(event.balance)}, rows)
        case events.Delivered():
            parties = {"customer": manufacturer(event.seat), "supplier": event.supplier}
            rows = _nodes("delivery", event.deliveries)
            return event.supplier, Node("deliveryNotice", parties, rows)
        case events.Offered():
            rows = _nodes("offer", event.offers)
            return event.supplier, Node("offerBundle", {"validDate": event.day}, rows)
        case events.Awarded():
            return CUSTOMER, Node("orderBundle", {}, _nodes("order", event.orders))
        case events.PriceReport():
            return COORDINATOR, Node("priceReport", {}, _nodes("priceInfo", event.prices))
        case events.Requested():
            return CUSTOMER, Node("rfqBundle", {"validDate": event.day}, _nodes("rfq", event.rfqs))
        case events.FactoryStatus():
            use, rows = {"utilization": event.utilization}, _nodes("inventory", event.stock)
            return factory(event.seat), Node("factoryStatus", use, rows)
        case events.MarketReport():
            span = {"startDate": event.first_day, "endDate": event.day - 1}
            rows = _nodes("supplyInfo", event.components, produced=0)
            rows += _nodes("demandInfo", event.products) + _nodes("supplierInfo", event.lines)
            return COORDINATOR, Node("marketReport", span, rows)
        case events.Rejoined():
            rows = []
            for order in event.orders:
                party = "supplier" if order.supplier else "customer"
                rows += _nodes(f"{party}Order", [order[:6]], **{party: order.supplier or CUSTOMER})
            return COORDINATOR, Node("activeOrders", {"date": event.day}, rows)
        case events.Opened() | events.Ended():
            status = {"date": event.day, "consumedMillis": 0}
            ended = {"isSimulationEnded": 1} if isinstance(event, events.Ended) else {}
            return COORDINATOR, Node("simulationStatus", status | ended)
    return None


def read_told(sender: str, content: Node, day: int, seat: int) -> events.Event | None:
    """None for a content that is no part of a day. Raises ProtocolError."""
    match content.name:
        case "bankStatus":
            penalties = tuple((order, amount) for order, amount in _values(content, "penalty"))
            denied = tuple(order for (order,) in _values(content, "deniedDelivery"))
            return events.BankStatus(day, seat, whole(content, "account", 0), penalties, denied)
        case "deliveryNotice":
            return events.Delivered(day, seat, sender, _rows(content, "delivery", Delivery))
        case "offerBundle":
            return events.Offered(day, seat, sender, _rows(content, "offer", Offer))
        case "orderBundle":
            return events.Awarded(day, seat, _rows(content, "order", Acceptance))
        case "priceReport":
            return events.PriceReport(day, _rows(content, "priceInfo", PriceRange))
        case "rfqBundle":
            return events.Requested(day, _rfqs(content))
        case "factoryStatus":
            use = content.attributes.get("utilization", 0.0)
            if not isinstance(use, int | float) or not 0 <= use <= 1:
                raise ProtocolError("factoryStatus has no share for utilization")
            stock = _rows(content, "inventory", Batch)
            return events.FactoryStatus(day, seat, round(use, 6), stock)
        case "marketReport":
            return _market_report(content, day)
        case "activeOrders":
            return events.Rejoined(whole(content, "date", 0), seat, _active_orders(content))
        case "simulationStatus":
            ended = whole(content, "isSimulationEnded", 0)
            return (events.Ended if ended else events.Opened)(whole(content, "date"))
    return None


def write_sent(event: events.Sent, factory_address: str) -> tuple[str, Node]:
    """The receiver and content of what a seat sends."""
    match event:
        case events.SentOffers():
            return CUSTOMER, Node("offerBundle", {}, _nodes("offer", event.offers))
        case events.SentRfqs():
            valid = {"validDate": event.valid} if event.valid else {}
            return event.supplier, Node("rfqBundle", valid, _nodes("rfq", event.rfqs))
        case events.SentOrders():
            return event.supplier, Node("orderBundle", {}, _nodes("order", event.orders))
        case events.SentProduction():
            return factory_address, Node("productionSchedule", {}, _nodes("produce", event.batches))
    rows = _nodes("delivery", event.deliveries, customer=CUSTOMER)
    return factory_address, Node("deliverySchedule", {}, rows)


def read_sent(receiver: str, content: Node, day: int, seat: int) -> events.Sent:
    """Raises ProtocolError, also for a content that this receiver does not take."""
    at_factory, at_supplier = receiver == factory(seat), receiver in SUPPLIERS
    match content.name:
        case "offerBundle" if receiver == CUSTOMER:
            return events.SentOffers(day, seat, _rows(content, "offer", Offer))
        case "rfqBundle" if at_supplier:
            [valid] = _narrow(content, [whole(content, "validDate", 0)])
            return events.SentRfqs(day, seat, receiver, _rfqs(content), valid)
        case "orderBundle" if at_supplier:
            return events.SentOrders(day, seat, receiver, _rows(content, "order", Acceptance))
        case "productionSchedule" if at_factory:
            return events.SentProduction(day, seat, _rows(content, "produce", Batch))
        case "deliverySchedule" if at_factory:
            return events.SentDeliveries(day, seat, _rows(content, "delivery", Delivery))
    raise ProtocolError(f"{receiver!r:.40} takes no {content.name!r:.40}")


def _nodes(name: str, rows: Iterable[Iterable[int | str]], **more: int | str) -> list[Node]:
    return [Node(name, dict(zip(_KEYS[name], row, strict=True)) | more) for row in rows]


def _row(node: Node) -> list[int]:
    values = [whole(node, key, 0 if key in _OPTIONAL else None) for key in _KEYS[node.name]]
    return _narrow(node, values)


def _narrow(node: Node, values: list[int]) -> list[int]:
    if not all(-(2**31) <= value < 2**31 for value in values):
        raise ProtocolError(f"{node.name} has a number that needs more than 32 bits")
    return values


def _values(content: Node, name: str) -> list[list[int]]:
    return [_row(child) for child in content.children if child.name == name]


def _rows(content: Node, name: str, kind: type[Row]) -> tuple[Row, ...]:
    return tuple(kind(*values) for values in _values(content, name))  # type: ignore[arg-type]


def _rfqs(content: Node) -> tuple[Rfq, ...]:
    def read(node: Node) -> Rfq:
        rfq = Rfq(*_row(node))
        if rfq.reserve or rfq.quantity <= 0:
            return rfq
        # Old clients give a reserve price for the whole quantity.
        [reserve] = _narrow(node, [whole(node, "reservePrice", 0) // rfq.quantity])
        return rfq._replace(reserve=reserve)

    return tuple(read(child) for child in content.children if child.name == "rfq")


def _market_report(content: Node, day: int) -> events.MarketReport:
    products, components = (
        tuple((a, b, c, d) for a, b, c, d in _values(content, name))
        for name in ("demandInfo", "supplyInfo")
    )
    lines = tuple(
        (text(node, "supplier"), whole(node, "product"), whole(node, "capacity"))
        for node in content.children
        if node.name == "supplierInfo"
    )
    return events.MarketReport(day, whole(content, "startDate", 0), products, components, lines)


def _active_orders(content: Node) -> tuple[Order, ...]:
    orders, supplier = [], ""
    for node in content.children:
        if node.name == "supplierOrder":  # a supplier is named only when it changes
            supplier = text(node, "supplier", supplier)
        if node.name in ("customerOrder", "supplierOrder"):
            number, product, quantity, price, due, penalty = _row(node)
            orders.append(Order(number, product, quantity, price, due, penalty, supplier))
    return tuple(orders)
