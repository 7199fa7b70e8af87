import dataclasses
from collections import Counter

import numpy as np
import pytest
from msgspec.structs import replace

from agent.scm.strategies.champion.periods import add_usable, periods_of
from agent.scm.strategies.champion.strategy import Champion
from agent.scm.strategies.stop_loss import StopLoss
from protocol.scm import events
from protocol.scm.catalog import BASE_PRICES, COMPONENTS, LINES
from protocol.scm.rows import Order, Rfq
from protocol.scm.rules import Rules
from protocol.scm.state import SeatState
from protocol.scm.view import Inquiry, Outcome, Quote
from tests.samples import of_kind, played, strategy

RULES = Rules(days=50, agents=3)
IDEAS = [field.name for field in dataclasses.fields(Champion) if field.default is True]


def game(agent):
    return played(agent, "stockpiler", "undercutter", rules=RULES)


def decision(spec="champion", **changes):
    return strategy(spec, "scm").decide(replace(SeatState().view(), **changes))


@pytest.mark.slow
def test_it_beats_botticelli_in_the_same_seat_and_world():
    own, yardstick = (of_kind(game(a), events.Scored)[0].score for a in ("champion", "botticelli"))
    assert own > yardstick > 0


def test_nothing_of_its_is_dropped_and_penalties_are_under_1_percent_of_revenue():
    def total(account):
        booked = of_kind(game("champion"), events.Booked, seat=0, account=account)
        return sum(amount for event in booked for _, amount in event.entries)

    assert not of_kind(game("champion"), events.Dropped, seat=0)
    assert -total("penalties") < 0.01 * total("revenue")


def test_on_the_first_day_it_orders_for_the_second_half_of_the_game():
    def furthest(spec):
        return max(inquiry.due for inquiry in decision(spec).inquiries if inquiry.quantity)

    assert furthest("champion") > 110 and furthest("champion:far_buying=false") <= 30


def test_it_offers_only_what_it_has_the_parts_for():
    parts = Counter(dict.fromkeys((100, 200, 300, 400), 12))
    rfqs = (
        Rfq(1, 1, 10, 219, 900, 2060),
        Rfq(2, 1, 13, 219, 900, 2060),
        Rfq(3, 9, 1, 219, 90, 2060),
    )
    assert set(decision(day=215, stock=parts, rfqs=rfqs).offers) == {1}


def test_parts_are_worth_nothing_when_too_many_are_left_to_build():
    glut = Counter(dict.fromkeys(COMPONENTS, 50_000))
    assert max(decision(day=200, stock=glut).notes["part_values"]) <= 0


@pytest.mark.parametrize("day", [0, 1, 100, 205, 217, 219])
def test_the_periods_cover_each_ready_day_once_and_lose_no_arrival(day):
    periods = periods_of(replace(SeatState().view(), day=day))
    assert periods.lengths.sum() == max(218 - day, 0) + 1
    add_usable(periods, np.ones((1, periods.days)), usable := np.zeros((1, len(periods.starts))))
    assert usable.sum() == pytest.approx(periods.days)


@pytest.mark.parametrize("idea", IDEAS)
def test_each_switch_changes_what_it_sends(idea):
    view = {
        "day": 60,
        "stock": Counter(dict.fromkeys(COMPONENTS, 600)),
        "rfqs": tuple(Rfq(n, 1 + n % 16, 5, 63 + n % 10, 500, 2900) for n in range(60)),
        "purchases": (Order(1, 100, 500, 600, 55, 0, "pintel"),),
    }
    on, off = decision(**view), decision(f"champion:{idea}=false", **view)
    assert (on.offers, on.inquiries, on.production) != (off.offers, off.inquiries, off.production)


def far_units(prices, spec="champion"):
    """What it asks for 60 days ahead or more, after a week of quotes at `prices(part, lead)`."""
    agent, view = strategy(spec, "scm"), SeatState().view()
    for day in range(1, 8):
        asked = [Inquiry(*line, 0, day + lead) for line in LINES for lead in (8, 20, 60, 150)]
        quotes = [
            Quote(n, *one[:2], 0, price, one.due, n, one)
            for n, one in enumerate(asked)
            for price in [round(prices(one.component, one.due - day) * BASE_PRICES[one.component])]
        ]
        inquiries = agent.decide(replace(view, day=day, quotes=tuple(quotes))).inquiries
    units = Counter()
    for one in inquiries:
        units[one.component] += one.quantity * (one.due >= day + 60)
    return units


def test_it_orders_a_scarce_part_far_ahead_even_at_a_high_price():
    def prices(part, lead):
        return (1.1 if lead <= 20 else 0.7) if part in (200, 210) else 0.6

    forgetful = "champion:buying.own_memory_days=20"
    assert far_units(prices)[200] > 2 * far_units(prices, forgetful)[200]


def test_it_commits_to_less_when_the_far_quotes_show_that_rivals_have_booked_much():
    def prices(part, lead):
        return 0.95 if lead <= 20 else 0.6

    heedless = "champion:buying.rival_held_back=0"
    assert 0 < far_units(prices).total() < far_units(prices, heedless).total()


@pytest.mark.parametrize(("offers", "goes_on"), [(0, True), (60, False)])
def test_selling_nothing_stops_its_buying_only_if_it_had_something_to_offer(offers, goes_on):
    lost = (Outcome(Rfq(1, 1, 10, 30, 900, 2060), 1500, False),) * offers
    far = (Order(1, 200, 5000, 150, 150, 0, "basus"),)
    view, stop = replace(SeatState().view(), outcomes=lost, purchases=far), StopLoss(by_offers=True)
    for day in range(40):
        [inquiry] = stop.limit(replace(view, day=day), [Inquiry("basus", 200, 100, day + 9)])
    assert inquiry.quantity == 100 * goes_on
