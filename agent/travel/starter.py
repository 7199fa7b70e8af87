"""A TAC Travel agent. Change it, and let `tacbot compare` say whether that helped."""

from collections import Counter

from tacbot.travel import Good, TravelDecision, TravelView, Trip, expected_fare

TRIPS = [
    Trip(arrival, departure, good_hotel)
    for arrival in range(1, 5)
    for departure in range(arrival + 1, 6)
    for good_hotel in (False, True)
]
GOODS_OF = {trip: trip.goods for trip in TRIPS}


class Starter:
    """Plans each client's best trip at the likely prices, and bids what its rooms are worth."""

    game = "travel"

    def __init__(self, shade: float = 1.0, fun: float = 60.0) -> None:
        """These are options, as in `--agents FILE.py:shade=0.8,fun=40`."""
        self.shade = shade  # the share of a room's worth that it bids
        self.fun = fun  # what a night adds to a trip, by leaving time for an event
        self.trips: dict[int, Trip] = {}  # by client

    def decide(self, view: TravelView) -> TravelDecision:
        """A bid is a list of (quantity, price). It decides just before each hotel closes."""
        period = view.rules.hotel_period
        if view.time < period * 5 // 6:
            return TravelDecision(wake=period * 5 // 6)
        rooms: dict[Good, list[tuple[int, float]]] = {hotel: [] for hotel in view.open_hotels}
        for number in range(len(view.clients)):
            for hotel, worth in self.plan(view, number).items():
                rooms[hotel].append((1, max(self.shade * worth, view.quotes[hotel].ask + 1)))
        for hotel, bid in rooms.items():
            # The rooms that a bid is winning (its HQW) cannot be given up, only offered less for.
            bid += [(1, view.quotes[hotel].ask + 1)] * (view.hqw[hotel] - len(bid))
        bids = {hotel: bid for hotel, bid in rooms.items() if bid}
        for flight, count in self.needed().items():
            fare, missing = view.quotes[flight].ask, count - view.holdings[flight]
            if flight.is_flight and missing > 0 and fare <= self.price(view, flight):
                bids[flight] = [(missing, fare + 50)]  # it pays only the fare
        return TravelDecision(bids, wake=view.time + period)

    def needed(self) -> Counter[Good]:
        return Counter(good for trip in self.trips.values() for good in GOODS_OF[trip])

    def plan(self, view: TravelView, number: int) -> dict[Good, float]:
        """Choose one client's trip, given the others'. Gives the worth of each room to win."""
        self.trips.pop(number, None)
        client, taken = view.clients[number], self.needed()
        prices = {g: self.price(view, g) if taken[g] >= view.holdings[g] else 0 for g in Good}
        gains = {}
        for trip, goods in GOODS_OF.items():
            fun = self.fun * min(trip.departure - trip.arrival, 3)
            gains[trip] = client.utility(trip, view.rules) + fun - sum(prices[g] for g in goods)
        best = max(gains, key=lambda trip: gains[trip])
        if gains[best] <= 0:
            return {}
        self.trips[number], worths = best, {}
        for room in (good for good in GOODS_OF[best] if good in view.open_hotels):
            without = max([0, *(gains[trip] for trip in gains if room not in GOODS_OF[trip])])
            worths[room] = prices[room] + gains[best] - without
        return worths

    def price(self, view: TravelView, good: Good) -> float:
        """What one more is likely to cost. The good hotel and the middle nights are in demand."""
        quote = view.quotes[good]
        if good.is_flight:  # it is bought once it is not expected to get cheaper
            return min(quote.ask, expected_fare(view, good)) if view.open_hotels else quote.ask
        usual = 20 + 60 * (good.day in (2, 3)) + 70 * good.name.startswith("GOOD")
        return float("inf") if quote.closed else max(1.25 * quote.ask, usual)
