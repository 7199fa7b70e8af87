import math
from collections import Counter
from fractions import Fraction

import pytest

from protocol.travel.clients import Client, Trip
from protocol.travel.goods import Good
from protocol.travel.rules import STANDARD, Rules


@pytest.mark.parametrize(
    ("minutes", "closings"),
    [
        (3, [4, 4]),
        (4, [2, 3, 3]),
        (5, [2, 2, 2, 2]),
        (6, [1, 1, 2, 2, 2]),
        (7, [1, 1, 1, 1, 2, 2]),
        (8, [1, 1, 1, 1, 1, 1, 2]),
        (9, [1] * 8),
        (12, [0, 0, 0] + [1] * 8),
    ],
)
def test_hotels_close_as_in_the_original_games_of_each_length(minutes, closings):
    counts = Counter(Rules(length=60 * minutes).hotel_closings)
    assert [counts[60 * minute] for minute in range(1, minutes)] == closings


def test_flight_moves_follow_the_original_rounding_in_exact_fractions():
    for time in STANDARD.flight_moves:
        for trend in range(-10, 31):
            x = 10 + Fraction(time, 540) * (trend - 10)
            k = math.trunc(x + Fraction(1, 2))
            expected = (-10, k) if x > 0 else (k, 10) if x < 0 else (-10, 0)
            assert STANDARD.flight_move_range(time, trend) == expected


def test_the_mean_drift_of_a_flight_is_44_1():
    moves = [
        STANDARD.flight_move_range(t, z) for t in STANDARD.flight_moves for z in range(-10, 31)
    ]
    assert sum(map(sum, moves)) / 2 / 41 == pytest.approx(44.1, abs=0.05)


def test_a_trip_loses_100_a_day_moved_and_gains_its_bonuses():
    client = Client(1, 3, 99, (134, 118, 65))
    assert client.utility(Trip(2, 5, True, (2, 0, 4))) == 1000 - 300 + 99 + 134 + 65
    assert client.utility(None) == 0


def test_a_trip_needs_two_flights_a_room_a_night_and_its_tickets():
    names = [str(good) for good in Trip(2, 4, False, (0, 3, 0)).goods]
    assert names == ["in_2", "out_4", "cheap_2", "cheap_3", "park_3"]


def test_there_is_no_flight_out_on_day_1():
    with pytest.raises(ValueError, match="day 1"):
        Good.outflight(1)
