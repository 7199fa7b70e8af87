"""The constants of the champion's buying."""

from typing import Annotated

from msgspec import Meta, Struct

from agent.scm.strategies.champion.periods import HORIZON
from protocol.ranges import Amount, Change, Count, Days, Positive, Share


class BuyingOptions(Struct, frozen=True):
    """Prices are shares of the base price."""

    ordinary_lead: Annotated[int, Meta(ge=1, le=HORIZON)] = 20
    # Parts are due this many days before they are needed, or this share of a short lead. The cheap
    # ones cost less to store, and stop the factory just the same.
    cpu_safety_days: Days = 2
    safety_days: Days = 6
    safety_share: Share = 0.25
    first_load: Amount = 5.0  # the days of each line's work that it expects day 0 to book
    usual_price: Positive = 0.66  # at an ordinary lead
    patience: Change = 0.14  # what the choice of a good day takes off it
    far_patience: Change = 0.02  # how much more for each 100 days of choice
    crowding: Positive = 0.095  # what a whole factory's need adds
    usual_recency: Share = 0.005  # the weight of one day in the usual price
    memory_days: Positive = 52.0  # over which today's mean price gives way to the usual one
    own_memory_days: Positive = 300.0  # one component stays dearer than the rest for far longer
    haste: Amount = 20.0  # dollars, divided by its lead, that are added to a part's value
    # Orders cannot be cancelled, so this share of a factory's need is left to buy at shorter leads.
    held_back: Amount = 0.39
    # And this much more, times the share of the lines that rivals have booked up to a far lead.
    rival_held_back: Amount = 1.1
    booked_lead: Count = 150
    most_booked: Share = 0.3  # past this share, high prices alone hold it back
    cheap_held_back: Amount = 0.65  # of all that, for parts other than CPUs
    sure_gain: Positive = 0.3  # it holds back less of a bargain, and none of one that gains this
    # It grows from nothing between two leads.
    held_back_from: Days = 10
    held_back_by: Count = 50
    # It is more in the closing days, where no later sales can take a surplus.
    closing_held_back: Amount = 0.4
    closing_days: Positive = 50.0
    # A reserve price goes this far from the expected price to the part's value, and a little more.
    reserve_share: Amount = 0.5
    reserve_slack: Share = 0.005
    own_effect: Positive = 2.0  # an order raises its own price, and those of later ones
    urgent_lead: Amount = 12.0  # within it a bargain will not come again, so it goes first
    probes: Days = 2  # RFQs a day to each line that ask only for the price
