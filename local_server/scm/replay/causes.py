"""Each way to lose money in SCM, and what to do about it."""

from local_server.replay.causes import Cause

CAUSES = {
    "orders_missed": Cause(
        "Profitable orders not won",
        "Bid until the factory is full, and first for the RFQs with the most margin a cycle.",
        "More orders won than one factory can fill",
        "Orders won",
    ),
    "sold_cheap": Cause(
        "Offers lower than was needed",
        "Raise the offers for products whose RFQs it nearly always wins.",
        topic="Selling prices",
    ),
    "orders_unfilled": Cause(
        "Orders never delivered",
        "Offer only what the components in stock or on order, and the factory, can make in time.",
        "Saved by not delivering",
        "Orders delivered",
    ),
    "penalties": Cause(
        "Penalties",
        "Build the orders that are due first, and ship each by the day before its due day.",
        topic="Penalties",
    ),
    "components_dear": Cause(
        "Components bought dear",
        "Ask both suppliers, further ahead and in smaller lots, and set a reserve price.",
        "Components bought cheap",
        "Component prices",
    ),
    "stock_unsold": Cause(
        "Components and PCs never sold",
        "Stop buying before the end, and sell what is left at any price in the last days.",
        topic="Unsold stock",
    ),
    "storage": Cause(
        "Storage",
        "Have components delivered nearer to the day on which they are used.",
        topic="Storage",
    ),
    "interest": Cause(
        "Interest on debt",
        "Spend less before the first revenue, so that the balance is not long below zero.",
        "Interest earned",
        "Interest",
    ),
}
