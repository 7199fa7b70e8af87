"""What a factory does with its schedules. A line is carried out whole or not at all."""

from collections import Counter
from collections.abc import Iterable, Mapping

from protocol.scm.catalog import BASE_PRICES, PRODUCTS
from protocol.scm.rows import Batch, Delivery

Stock = Counter[int]


def ship(stock: Stock, lines: Iterable[Delivery]) -> tuple[list[Delivery], list[str]]:
    """Take the lines out of `stock`. Gives those shipped, and why the others were not."""
    shipped, notices = [], []
    for line in lines:
        if 0 < line.quantity <= stock[line.product]:
            stock[line.product] -= line.quantity
            shipped.append(line)
        else:
            notices.append(
                f"Delivery for order {line.order} dropped: it needs {line.quantity} of product "
                f"{line.product}, and {stock[line.product]} are in stock."
            )
    return shipped, notices


def build(stock: Stock, lines: Iterable[Batch], cycles: int) -> tuple[list[Batch], list[str]]:
    """Take the components out of `stock`. Gives the batches built, and why the others were not."""
    built, notices = [], []
    for line in lines:
        if why := _why_not_built(stock, line, cycles):
            notices.append(f"Batch of {line.quantity} of product {line.product} dropped: {why}.")
            continue
        cycles -= cycles_of([line])
        for part in PRODUCTS[line.product].components:
            stock[part] -= line.quantity
        built.append(line)
    return built, notices


def _why_not_built(stock: Stock, line: Batch, cycles: int) -> str | None:
    if line.product not in PRODUCTS:
        return "there is no such product"
    if line.quantity <= 0:
        return "its quantity is not positive"
    if cycles_of([line]) > cycles:
        return f"it needs {cycles_of([line])} cycles, and {cycles} are left"
    for part in PRODUCTS[line.product].components:
        if stock[part] < line.quantity:
            return f"only {stock[part]} of component {part} are in stock"
    return None


def cycles_of(batches: Iterable[Batch]) -> int:
    return sum(PRODUCTS[product].cycles * quantity for product, quantity in batches)


def base_value(stock: Mapping[int, int]) -> int:
    return sum(BASE_PRICES.get(item, 0) * quantity for item, quantity in stock.items())
