"""A strategy plays the same game in a simulation, in a server's empty seat, and over the wire."""

import math
from dataclasses import dataclass
from unittest.mock import patch

import pytest
import structlog

from protocol.scm import events as scm
from protocol.scm.rules import Rules as ScmRules
from protocol.scm.view import ScmDecision
from protocol.travel import events as travel
from protocol.travel.goods import TICKETS, Good
from protocol.travel.rules import Rules
from protocol.travel.view import TravelDecision
from tacbot._testing import virtual_loop
from tacbot._testing.virtual_loop import run_virtually, take
from tests.samples import game_of, of_kind, open_recording, strategy
from tests.sockets import server

TRAVEL = Rules(length=60, hotel_period=20, agents=2, clients=2)
SCM = ScmRules(days=14, agents=2)
LIVE = ["tcp", "http", "empty seat"]


class TicketDealer:
    """The rival: from the start it bids 50 for any ticket, and asks 90."""

    def decide(self, view):
        return TravelDecision(dict.fromkeys(TICKETS, ((5, 50), (-1, 90))), wake=math.inf)


class Idle:
    def decide(self, view):
        return ScmDecision()


class Script:
    """Plays by a function of the view, and keeps the times that it was shown."""

    def __init__(self, decide):
        self.times, self._decide = [], decide

    def decide(self, view):
        self.times.append(view.day if hasattr(view, "day") else view.time)
        return self._decide(view)


@dataclass
class Played:
    times: list
    trades: list
    score: float
    warnings: list
    rejected: int | None = None


def trades_in(events, seat):
    goods = [
        (trade.good, quantity, pytest.approx(trade.price))
        for trade in of_kind(events, travel.Traded)
        for party, quantity in trade.sides
        if party == seat
    ]
    return goods + of_kind(events, (scm.Awarded, scm.SentOrders, scm.Booked), seat=seat)


def simulated(decide, rules, seat=0):
    script, rival = Script(decide), TicketDealer() if rules is TRAVEL else Idle()
    match, complaints = game_of(rules).new_match(0, rules), []
    match.engine.on_complaint = complaints.append
    events = [e for some in match.play([script, rival][:: -1 if seat else 1]) for e in some]
    score = match.engine.results("ab")[seat].score
    warnings = [one.text for one in complaints if one.seat == seat]
    return Played(script.times, trades_in(events, seat), score, warnings)


def live(decide, rules, driver, folder, speed=1):
    """In an empty seat it is seat 1, and otherwise seat 0."""
    script, rival = Script(decide), TicketDealer() if rules is TRAVEL else Idle()
    seat = int(driver == "empty seat")
    remote, filler = (rival, script) if seat else (script, rival)

    async def play():
        async with server(folder, rules, speed, fill=[lambda: filler]) as host:
            port = await host.listen_web() if driver == "http" else None
            async with host.client(port=port, http=driver == "http") as client:
                return await client.play(remote), await host.finished.get()

    # Every step takes a while, as on a real machine, or no driver would ever be late.
    step = 1e-4 if driver == "http" else 1e-3 / speed
    with patch.object(virtual_loop, "PASS_SECONDS", step), structlog.testing.capture_logs() as logs:
        own, game = run_virtually(play())
    trades = trades_in(open_recording(game.journal.path).events, seat)
    warnings = [line["event"] for line in logs if line["log_level"] == "warning"]
    return Played(script.times, trades, game.result().results[seat].score, warnings, own.rejected)


def assert_alike(ours, theirs):
    assert (ours.times, ours.trades) == (theirs.times, theirs.trades)
    assert ours.score == pytest.approx(theirs.score)


def at_time_zero(view):
    return TravelDecision({Good.IN_1: [(1, 800)]} if view.time == 0 else {})


def by_the_clock(view):
    plan = {
        0: ({Good.CHEAP_1: [(2, 30)]}, 2.5),
        2.5: ({TICKETS[0]: [(1, 95)]}, 10 / 3),
        10 / 3: ({TICKETS[1]: [(1, 95)]}, 19),
        19: ({Good.OUT_2: [(1, 800)]}, 20),
        20: ({Good.IN_1: [(1, 800)]}, 47),
    }
    return TravelDecision(*plan.get(view.time, ({}, math.inf)))


def every_seven_seconds(view):
    return TravelDecision({Good.IN_2: [(1, 800)]} if view.time % 21 == 0 else {}, view.time + 7)


def with_points(count):
    points = [(1, 800)] + [(1, 1 + step / 10) for step in range(count - 1)]
    return lambda view: TravelDecision({Good.IN_1: points}, wake=math.inf)


@pytest.mark.parametrize("driver", LIVE)
@pytest.mark.parametrize(
    ("decide", "times", "trades"),
    [
        (at_time_zero, [0, 10, 20, 30, 40, 50], 1),
        (by_the_clock, [0, 2.5, 10 / 3, 19, 20, 47], 5),
        (every_seven_seconds, list(range(0, 60, 7)), 3),
        (with_points(128), [0], 1),
        (with_points(129), [0], 0),
    ],
)
def test_travel_is_the_same_game_under_every_driver(tmp_path, driver, decide, times, trades):
    expected = simulated(decide, TRAVEL, seat=int(driver == "empty seat"))
    assert (expected.times, len(expected.trades)) == (times, trades)
    assert_alike(live(decide, TRAVEL, driver, tmp_path), expected)


def test_the_times_are_the_same_on_a_fast_server(tmp_path):
    fast = live(every_seven_seconds, TRAVEL, "tcp", tmp_path, speed=30)
    assert_alike(fast, simulated(every_seven_seconds, TRAVEL))


def test_a_strategy_that_is_really_late_is_shown_the_true_time(tmp_path):
    def slow(view):
        take(4)
        return TravelDecision(wake=view.time + 1)

    assert live(slow, TRAVEL, "tcp", tmp_path).times[:3] == pytest.approx([0, 4, 8], abs=0.5)


@pytest.mark.parametrize("driver", ["tcp", "empty seat"])
@pytest.mark.parametrize("name", ["dummy", "botticelli"])
def test_scm_is_the_same_game_under_every_driver(tmp_path, driver, name):
    expected = simulated(strategy(name, "scm").decide, SCM, seat=int(driver == "empty seat"))
    assert expected.times == list(range(14)) and of_kind(expected.trades, scm.SentOrders)
    assert_alike(live(strategy(name, "scm").decide, SCM, driver, tmp_path), expected)


@pytest.mark.parametrize(
    ("rules", "decide"),
    [
        (TRAVEL, with_points(1000)),
        (TRAVEL, lambda view: TravelDecision({Good.IN_1: [(-1, 9)]}, wake=math.inf)),
        (SCM, lambda view: ScmDecision(purchases=[999] * (view.day == 3))),
    ],
)
def test_a_refusal_is_told_alike_and_briefly_and_is_counted(tmp_path, rules, decide):
    played = live(decide, rules, "tcp", tmp_path)
    [warning] = played.warnings
    assert [warning] == simulated(decide, rules).warnings and len(warning) < 100
    assert played.rejected == 1


def test_a_warning_does_not_spell_out_a_long_bid():
    def under_the_quote(view):
        return TravelDecision({Good.CHEAP_1: [(1, 0.5)] * 128}, wake=math.inf)

    [warning] = simulated(under_the_quote, TRAVEL).warnings
    assert "and 112 more" in warning and len(warning) < 400


@pytest.mark.parametrize(
    ("points", "warnings"),
    [
        (lambda held: [(-held - 3, 500)], 1),
        (lambda held: [(-held, 500), (-1, 600)], 1),
        (lambda held: [(5, 1), (-held - 1, 500)], 1),
        (lambda held: [(-held, 500)], 0),
        (lambda held: [(9, 1)], 0),
    ],
)
def test_a_short_sale_is_warned_of_once_and_selling_what_is_held_never(tmp_path, points, warnings):
    def sell(view):
        ticket = max(TICKETS, key=view.holdings.__getitem__)
        return TravelDecision({ticket: points(view.holdings[ticket])})

    told = simulated(sell, TRAVEL).warnings
    assert told == live(sell, TRAVEL, "tcp", tmp_path).warnings
    assert [text.endswith("costs 200.") for text in told] == [True] * warnings
