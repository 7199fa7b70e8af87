"""Which orders to ship tomorrow."""

import math
from collections import Counter

from protocol.scm.view import ScmView


def orders_to_ship(view: ScmView, days_early: float = math.inf) -> list[int]:
    """By due day, from `days_early` days before it.

    Stock waits for an order that it does not cover yet, unless another order is due too.
    """
    stock, awaited, chosen = Counter(view.stock), set(), []
    for order in sorted(view.orders, key=lambda order: (order.due, -order.penalty)):
        if not view.day + 1 - view.rules.penalty_days < order.due <= view.day + days_early:
            continue
        pressing = order.due <= view.day + 1 or view.day >= view.rules.days - 2
        if stock[order.product] < order.quantity:
            awaited.add(order.product)
        elif pressing or order.product not in awaited:
            stock[order.product] -= order.quantity
            chosen.append(order.id)
    return chosen
