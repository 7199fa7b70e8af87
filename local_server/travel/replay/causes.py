"""Each way to lose points in Travel, and what to do about it."""

from local_server.replay.causes import Cause

CAUSES = {
    "flights_dear": Cause(
        "Flights bought dear",
        "Buy a flight early if its fare is climbing, and wait while it is flat or falling.",
    ),
    "flights_unused": Cause(
        "Unused flights",
        "Put off the flights of doubtful trips until their hotels have closed.",
    ),
    "rooms_unused": Cause(
        "Unused rooms",
        "Bid high only for rooms that a trip needs. A winning hotel bid cannot be taken back.",
    ),
    "clients_at_home": Cause(
        "Clients left at home",
        "A trip is worth about 1,000 points, so bid enough to win each of its nights in one hotel.",
        "Saved by leaving clients at home",
    ),
    "worse_trips": Cause(
        "Worse days or hotels",
        "Bid what a room adds to the trip: 100 for each day not moved, and the good hotel's bonus.",
        "Saved by taking worse days or hotels",
    ),
    "trips_dear": Cause(
        "Trips that cost more than needed",
        "When a night gets dear, shorten or move the stay, or take the other hotel.",
        "Trips that brought more than the best plan's",
    ),
    "events_missed": Cause(
        "Entertainment missed",
        "Buy a ticket when a client who is in town that day values it above the ask.",
        "Saved by having less entertainment",
    ),
    "events_dear": Cause(
        "Tickets used that were worth more sold",
        "Sell a ticket, or do not buy it, when its price is above its worth to the client.",
        "More entertainment than in the best plan",
    ),
    "tickets_unused": Cause(
        "Unused tickets",
        "Offer the tickets that no trip uses, and lower their price as the end nears.",
    ),
    "tickets_traded": Cause(
        "Tickets traded badly",
        "Post a price and wait for it, and do not take the first bid or ask.",
        "Tickets traded well",
    ),
    "penalties": Cause("Penalties", "Sell only tickets that it holds, or buy them back in time."),
}
