"""Chapter 8's agents, which bid for rooms on one predicted price for each hotel."""

from agent.travel.planner import Planner


class Independent(Planner):
    """Bids what each room is worth if it wins no other (thesis, section 8.3.1)."""

    heuristic = "independent"


class StraightMV(Planner):
    """Bids every room's marginal value at the predicted prices (thesis, section 8.4)."""

    heuristic = "straightmv"


class FirstBot(Planner):
    """Bids the predicted price for the rooms of its best trips (thesis, section 8.4)."""

    heuristic = "firstbot"


class RoxyBot2000(Planner):
    """Bids marginal values for the rooms of its best trips (thesis, section 8.4)."""

    heuristic = "roxybot-2000"


class RoxyBot2000Star(Planner):
    """Bids for the rooms of its best trips as if it had no others (thesis, section 8.4)."""

    heuristic = "roxybot-2000-star"
