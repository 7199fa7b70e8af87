"""An SCM game as the rows of four tables."""

from collections.abc import Iterator, Sequence

from protocol.scm import events
from protocol.scm.events import Event
from protocol.scm.state import SeatState, deliver_to

HEADINGS = {
    "days": "day,seat,agent,balance,factory_use,open_orders,stock_value",
    "offers": "day,seat,agent,rfq,product,quantity,due,reserve,price,won",
    "quotes": "day,seat,agent,supplier,component,quantity,due,price,taken",
    "prices": "day,product,lowest,highest",
}


def rows_of(history: list[Event], names: Sequence[str]) -> Iterator[tuple[str, Sequence[object]]]:
    states = [SeatState() for _ in names]
    sent = (event for event in history if isinstance(event, events.SentOrders))
    taken = {(e.day, e.seat, e.supplier, order.offer) for e in sent for order in e.orders}
    for event in history:
        deliver_to(states, event)
        if isinstance(event, events.PriceReport):
            yield from (("prices", (event.day, *row)) for row in event.prices)
        if not isinstance(event, events.Opened | events.Ended):
            continue
        for seat, state in enumerate(states):
            view, who = state.view(), (seat, names[seat])
            for rfq, price, won in view.outcomes:
                yield "offers", (event.day - 1, *who, *rfq[:4], rfq.reserve, price, int(won))
            if isinstance(event, events.Ended):
                continue
            row = view.balance, view.utilization, len(view.orders), state.stock_value()
            yield "days", (event.day, *who, *row)
            for q in view.quotes:
                bought = int((event.day, seat, q.supplier, q.id) in taken)
                terms = q.supplier, q.component, q.quantity, q.due, q.price
                yield "quotes", (event.day, *who, *terms, bought)
