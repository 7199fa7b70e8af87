"""A live SCM game's day, balance, prices and stock."""

from collections import Counter
from itertools import zip_longest

from rich.table import Table

from agent.live.screen import LiveScreen
from protocol.scm.catalog import COMPONENTS, PRODUCTS
from protocol.scm.view import ScmView
from protocol.terminal import table

DAYS_A_LINE = 20


class ScmScreen(LiveScreen[ScmView]):
    def period(self, view: ScmView) -> int:
        return view.day // DAYS_A_LINE

    def headline(self, view: ScmView) -> str:
        return (
            f"Day {view.day} of {view.rules.days}, balance {view.balance:,}, "
            f"factory {view.utilization:.0%} busy, {len(view.orders)} open orders"
        )

    def details(self, view: ScmView) -> Table:
        owed = Counter[int]()
        for order in (*view.orders, *view.purchases):
            owed[order.product] += order.quantity
        prices = {row.product: f"{row.lowest}-{row.highest}" for row in view.prices}
        products = [(n, prices.get(n, "-"), view.stock[n], owed[n]) for n in PRODUCTS]
        parts = [(item.name, view.stock[n], owed[n]) for n, item in COMPONENTS.items()]
        rows = ((*product, *(part or ())) for product, part in zip_longest(products, parts))
        columns = (">Product", ">Sold at", ">Stock", ">Owed", "Component", ">Stock", ">On order")
        return table("", columns, rows)
