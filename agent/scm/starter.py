"""A TAC SCM agent: it keeps a shelf of parts, bids on what it can build, and builds to order."""

from collections import Counter

from tacbot.scm import COMPONENTS, PRODUCTS, SUPPLIERS, Inquiry, Rfq, ScmDecision, ScmView


class Starter:
    game = "scm"

    def __init__(self, price: float = 0.85, lead: int = 12) -> None:
        self.price = price  # what it asks for a PC, as a share of the base price
        self.lead = lead  # how many days ahead it orders parts

    def decide(self, view: ScmView) -> ScmDecision:
        """Called once a day."""
        production, deliveries = self.work(view)
        # A supplier may answer with a part on time and the whole later. The first is on time.
        quotes = [quote.id for quote in view.quotes if quote.due == quote.inquiry.due]
        return ScmDecision(self.sell(view), self.buy(view), quotes, production, deliveries)

    def bid(self, view: ScmView, rfq: Rfq) -> float:
        """The price of one PC. The lowest bid wins, if it is within the customer's reserve."""
        return min(self.price * PRODUCTS[rfq.product].base_price, rfq.reserve)

    def sell(self, view: ScmView) -> dict[int, float]:
        """Offer no more than the parts and the factory allow, since late orders are fined."""
        free = self.free_parts(view)
        cycles = sum(order.quantity * PRODUCTS[order.product].cycles for order in view.orders)
        offers = {}
        for rfq in sorted(view.rfqs, key=lambda rfq: rfq.due):
            product = PRODUCTS[rfq.product]
            days = min(rfq.due, view.rules.days - 1, view.day + 7) - view.day - 2
            in_time = cycles + rfq.quantity * product.cycles <= days * view.rules.factory_cycles
            if in_time and all(free[part] >= rfq.quantity for part in product.components):
                offers[rfq.id] = self.bid(view, rfq)
                cycles += rfq.quantity * product.cycles
                free.subtract(dict.fromkeys(product.components, rfq.quantity))
        return offers

    def buy(self, view: ScmView) -> list[Inquiry]:
        """Top up the shelf, at no more than 85% of the base price."""
        due = view.day + self.lead
        if due > view.rules.days - 10:  # leftovers are worth nothing
            return []
        coming = self.free_parts(view)
        for purchase in view.purchases:
            coming[purchase.product] += purchase.quantity
        daily = view.rules.factory_cycles // 25  # about what a busy factory takes from each line
        inquiries = []
        for supplier, parts in SUPPLIERS.items():
            for part in parts:
                lines = sum(part in made for made in SUPPLIERS.values())
                units = min(daily * (self.lead + 2) - coming[part] // lines, daily)
                limit = int(0.85 * COMPONENTS[part].base_price)
                if units > 0:
                    inquiries.append(Inquiry(supplier, part, units, due, limit))
        return inquiries

    def work(self, view: ScmView) -> tuple[list[tuple[int, int]], list[int]]:
        """Ship the orders that are ready and build the others, the earliest due first."""
        stock, cycles = Counter(view.stock), view.rules.factory_cycles
        production, deliveries = [], []
        for order in sorted(view.orders, key=lambda order: order.due):
            product, units = PRODUCTS[order.product], order.quantity
            if view.day + 1 >= order.due + view.rules.penalty_days:
                continue  # it is cancelled tomorrow
            if stock[order.product] >= units:
                stock[order.product] -= units
                deliveries.append(order.id)
            elif units <= min(cycles // product.cycles, *(stock[p] for p in product.components)):
                stock.subtract(dict.fromkeys(product.components, units))
                cycles -= units * product.cycles
                production.append((order.product, units))
        return production, deliveries

    def free_parts(self, view: ScmView) -> Counter[int]:
        """The parts that no order needs, counting those in PCs already built."""
        free = Counter(view.stock)
        for number, product in PRODUCTS.items():
            ordered = sum(order.quantity for order in view.orders if order.product == number)
            free.update(dict.fromkeys(product.components, view.stock[number] - ordered))
        return free
