"""A TAC Travel agent. Change it, and let `tacbot compare` say whether that helped."""

from collections import Counter

from tacbot.travel import FLIGHTS, Client, Good, TravelDecision, TravelView, Trip

TRIPS = [
    Trip(arrival, departure, good_hotel)
    for arrival in range(1, 5)
    for departure in range(arrival + 1, 6)
    for good_hotel in (False, True)
]


class Starter:
    """Plans each client's best trip at the likely prices, and buys what those trips need."""

    game = "travel"

    def __init__(self, rise: float = 80.0, premium: float = 300.0, wait: float = 240.0) -> None:
        """These are options, as in `--agents FILE.py:rise=50,wait=0`."""
        self.rise = rise  # how far a hotel's price is expected to climb
        self.premium = premium  # how much more than the ask it will pay for a room
        self.wait = wait  # seconds until it buys flights, by when it knows some hotel prices

    def decide(self, view: TravelView) -> TravelDecision:
        """Called every ten seconds. A bid is a list of (quantity, price)."""
        bids = {}
        for good, count in self.plan(view).items():
            missing = count - view.holdings[good]
            if missing > 0 and good in FLIGHTS and view.time >= min(self.wait, view.rules.length / 2):
                bids[good] = [(missing, view.quotes[good].ask + 50)]  # it pays only the ask
            elif missing > view.hqw[good] and good in view.open_hotels:  # hqw: rooms it is winning
                bids[good] = [(missing, view.quotes[good].ask + self.premium)]
        return TravelDecision(bids)

    def plan(self, view: TravelView) -> Counter[Good]:
        """The goods that the clients need. Each in turn picks from what the others have left."""
        needed: Counter[Good] = Counter()
        for client in view.clients:
            trip = max(TRIPS, key=lambda trip: self.gain(view, client, trip, needed))
            if self.gain(view, client, trip, needed) > 0:
                needed.update(trip.goods)
        return needed

    def gain(self, view: TravelView, client: Client, trip: Trip, taken: Counter[Good]) -> float:
        """What the trip is worth to the client, less what it would still cost."""
        to_buy = [good for good in trip.goods if taken[good] >= view.holdings[good]]
        return client.utility(trip, view.rules) - sum(self.price(view, good) for good in to_buy)

    def price(self, view: TravelView, good: Good) -> float:
        """What one more is likely to cost."""
        quote = view.quotes[good]
        if quote.closed:
            return float("inf")
        return quote.ask + self.rise if good.is_hotel else quote.ask
