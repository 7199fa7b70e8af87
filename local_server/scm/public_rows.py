"""What every seat is told, as the viewer's rows."""

from collections.abc import Sequence

from protocol.scm import events
from protocol.scm.catalog import COMPONENTS, PRODUCTS


def public_rows(happenings: Sequence[events.Event]) -> list[object]:
    rows: list[object] = []
    for event in happenings:
        match event:
            case events.Started():
                products = [(n, p.name, p.base_price, p.segment) for n, p in PRODUCTS.items()]
                components = [(n, *component) for n, component in COMPONENTS.items()]
                rows.append(["start", 0, products, components])
            case events.Requested():
                units = dict.fromkeys(PRODUCTS, 0)
                for rfq in event.rfqs:
                    units[rfq.product] += rfq.quantity
                rows.append(["demand", event.day, list(units.values())])
            case events.PriceReport():
                rows.append(["prices", event.day, event.prices])
            case events.MarketReport():
                paid = [(part, price) for part, ordered, _, price in event.components if ordered]
                rows.append(["report", event.day, paid])
    return rows
