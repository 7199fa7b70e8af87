"""What a factory does with its schedules. A line is carried out whole or not at all."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import repeat
from operator import mul

from protocol.scm.catalog import BASE_PRICES, PRODUCTS
from protocol.scm.rows import Batch, Delivery

# By product or component. A Counter would take several times as long to copy and to change.
Stock = defaultdict[int, int]


def ship(stock: Stock, lines: Iterable[Delivery]) -> tuple[list[Delivery], list[str]]:
    """Take the lines out of `stock`. Gives those shipped, and why the others were not."""
    shipped, notices = [], []
    for line in lines:
        order, product, quantity = line
        if 0 < quantity <= stock[product]:
            stock[product] -= quantity
            shipped.append(line)
        else:
            notices.append(
                f"Delivery for order {order} dropped: it needs {quantity} of product "
                f"{product}, and {stock[product]} are in stock."
            )
    return shipped, notices


def build(stock: Stock, lines: Iterable[Batch], cycles: int) -> tuple[list[Batch], list[str]]:
    """Take the components out of `stock`. Gives the batches built, and why the others were not."""
    built, notices = [], []
    for line in lines:
        product, quantity = line
        if (item := PRODUCTS.get(product)) is None:
            why = "there is no such product"
        elif quantity <= 0:
            why = "its quantity is not positive"
        elif item.cycles * quantity > cycles:
            why = f"it needs {item.cycles * quantity} cycles, and {cycles} are left"
        elif (short := take_parts(stock, item.components, quantity)) is not None:
            why = f"only {stock[short]} of component {short} are in stock"
        else:
            cycles -= item.cycles * quantity
            built.append(line)
            continue
        notices.append(f"Batch of {quantity} of product {product} dropped: {why}.")
    return built, notices


def take_parts(stock: Stock, parts: tuple[int, ...], quantity: int) -> int | None:
    """Take that many of each. Or else take none, and give the first that is short."""
    for part in parts:
        if stock[part] < quantity:
            return part
    for part in parts:
        stock[part] -= quantity
    return None


def cycles_of(batches: Iterable[Batch]) -> int:
    return sum([PRODUCTS[product].cycles * quantity for product, quantity in batches])


def stock_of(counts: Mapping[int, int] | Iterable[tuple[int, int]] = ()) -> Stock:
    return defaultdict(int, counts)


def base_value(stock: Mapping[int, int]) -> int:
    return sum(map(mul, map(BASE_PRICES.get, stock, repeat(0)), stock.values()))
