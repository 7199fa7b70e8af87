"""Which orders to ship tomorrow."""

import math

from protocol.scm.factory import stock_of
from protocol.scm.view import ScmView


def orders_to_ship(view: ScmView, days_early: float = math.inf) -> list[int]:
    """By due day, from `days_early` days before it.

    Stock waits for an order that it does not cover yet, unless another order is due too.
    """
    stock, awaited, chosen, today = stock_of(view.stock), set(), [], view.day
    cancelled, last = today + 1 - view.rules.penalty_days, today + days_early
    ripe = [order for order in view.orders if cancelled < order.due <= last]
    ripe.sort(key=lambda order: (order.due, -order.penalty))
    for number, product, quantity, _, due, _, _ in ripe:
        if stock[product] < quantity:
            awaited.add(product)
        elif product not in awaited or due <= today + 1 or today >= view.rules.days - 2:
            stock[product] -= quantity
            chosen.append(number)
    return chosen
