"""A seat's score split into the parts of the thesis's table 9.5."""

from protocol.travel.events import Scored
from protocol.travel.goods import FLIGHTS, HOTELS, TICKETS
from protocol.travel.state import Account

MEANINGS = {
    "trips": "1,000 for each client who travels, less 100 for each day that a trip is moved.",
    "flights": "What it paid for flights, used or not.",
    "hotels": "Its clients' bonuses for the good hotel, less what it paid for rooms.",
    "tickets": "What the events were worth to its clients, plus its ticket sales less purchases.",
    "penalties": "The fines for tickets that it sold and did not have.",
}


def account_parts(account: Account, scored: Scored) -> dict[str, float]:
    pairs = zip(account.clients, scored.trips, strict=True)
    travellers = [(client, trip) for client, trip in pairs if trip]
    rooms = sum(account.holdings[hotel] for hotel in HOTELS)
    return {
        "utility": scored.utility,
        "clients_at_home": len(account.clients) - len(travellers),
        "days_moved": sum(client.days_moved(trip) for client, trip in travellers),
        "flight_cost": sum(account.paid[flight] for flight in FLIGHTS),
        "hotel_cost": sum(account.paid[hotel] for hotel in HOTELS),
        "rooms_won": rooms,
        "rooms_unused": rooms - sum(trip.departure - trip.arrival for _, trip in travellers),
        "hotel_bonus": sum(client.hotel for client, trip in travellers if trip.good_hotel),
        "ticket_profit": -sum(account.paid[ticket] for ticket in TICKETS),
        "event_bonus": sum(client.fun(trip) for client, trip in travellers),
    }


def score_parts(account: Account, scored: Scored) -> dict[str, float]:
    """They add up to the score. Hotels and tickets count the bonuses that they earned."""
    parts = account_parts(account, scored)
    return {
        "trips": parts["utility"] - parts["hotel_bonus"] - parts["event_bonus"],
        "flights": -parts["flight_cost"],
        "hotels": parts["hotel_bonus"] - parts["hotel_cost"],
        "tickets": parts["event_bonus"] + parts["ticket_profit"],
        "penalties": -scored.penalty,
    }
