from collections import Counter
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from local_server.travel.engine.engine import TravelEngine
from local_server.travel.engine.world import draw_world
from protocol.travel.events import Closed, Dealt, Decided, Quoted, Rejected, Scored, Traded
from protocol.travel.goods import GOODS, TICKETS, Good
from protocol.travel.rules import STANDARD, Rules
from protocol.travel.state import Ledger
from protocol.travel.view import TravelDecision
from tests.samples import ORIGINAL, bid, of_kind, open_recording, played


def check_endowments(hands):
    assert np.sum(hands, axis=0).tolist() == [8] * 12
    for hand in hands:
        for days in ((1, 4), (2, 3)):
            held = {t: n for t, n in zip(TICKETS, hand, strict=True) if n and t.day in days}
            assert sorted(held.values()) == [2, 4]
            assert len({ticket.kind for ticket in held}) == 2


@given(st.integers(0, 2**40))
def test_tickets_are_dealt_in_blocks_of_4_and_2(seed):
    check_endowments(draw_world(seed, STANDARD).tickets)


def test_the_original_server_deals_the_same_way():
    events = open_recording(ORIGINAL / "game2.log.gz").events
    check_endowments([deal.tickets for deal in of_kind(events, Dealt)])


def test_flights_drift_as_on_the_original_server():
    walks = np.array([draw_world(seed, STANDARD).flight_prices for seed in range(300)])
    assert (walks[..., 0].min(), walks[..., 0].max(), walks.min()) == (250, 400, 150)
    drift = (walks - walks[..., :1]).mean(axis=(0, 1))
    assert drift[[12, 24, 36, 48, 53]] == pytest.approx([0, 0, 8, 32, 45], abs=6)


def test_clients_are_uniform_over_the_ten_stays():
    clients = [c for seed in range(50) for row in draw_world(seed, STANDARD).clients for c in row]
    stays = Counter((client.arrival, client.departure) for client in clients)
    assert len(stays) == 10 and min(stays.values()) > 260 and max(stays.values()) < 380
    assert {client.hotel for client in clients} == set(range(50, 151))
    assert {value for client in clients for value in client.events} == set(range(201))


def test_one_seed_gives_one_world_whoever_plays():
    def world(events):
        flights = [quote for quote in of_kind(events, Quoted) if quote.good.is_flight]
        return of_kind(events, Dealt), flights, [(c.time, c.good) for c in of_kind(events, Closed)]

    assert world(played("idle*8")) == world(played("dummy*8"))
    assert world(played("idle*8")) != world(played("idle*8", seed=1))


def test_one_hotel_closes_each_minute():
    closings = [c.time for c in of_kind(played("idle*8"), Closed) if c.good.is_hotel]
    assert closings == list(range(60, 481, 60))


def test_no_seat_is_always_first():
    firsts = {of_kind(played("dummy*8", seed=seed), Decided)[0].seat for seed in range(30)}
    assert len(firsts) >= 7


def test_a_short_sale_costs_200_a_ticket_still_owed():
    engine = TravelEngine(0, STANDARD)
    ticket = Good.PARK_1
    held = engine.view(0).holdings[ticket]
    engine.submit(0, ticket, bid((-held - 3, 10)))
    engine.submit(1, ticket, bid((99, 10)))
    engine.advance(540)
    [seller] = of_kind(engine.take_events(), Scored, seat=0)
    assert (seller.penalty, seller.score) == (600, 10 * (held + 3) - 600)


@dataclass
class Random:
    rng: np.random.Generator

    def decide(self, view):
        def points(good):
            sides = self.rng.choice([-1, 1] if good.is_ticket else [1], self.rng.integers(3))
            return [(side * self.rng.integers(1, 7), self.rng.integers(8) * 60) for side in sides]

        goods = [GOODS[i] for i in self.rng.choice(len(GOODS), 6)]
        return TravelDecision({g: points(g) for g in goods}, view.time + self.rng.random() * 40)


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(1, 11), st.integers(1, 20), st.integers(61, 400))
def test_random_play_under_any_rules_conserves_money_and_goods(seed, agents, rooms, length):
    rules = Rules(agents=agents, rooms=rooms, length=length, clients=3)
    events = played(*[Random] * agents, seed=seed, rules=rules)
    from_auctions = of_kind(events, Traded, seller=None)
    paid = sum(trade.quantity * trade.price for trade in from_auctions)
    assert sum(score.cost for score in of_kind(events, Scored)) == pytest.approx(paid)
    assert not any(trade.good.is_ticket for trade in from_auctions)
    for hotel in GOODS[8:16]:
        assert sum(trade.quantity for trade in of_kind(events, Traded, good=hotel)) <= rooms
    assert len(of_kind(events, Closed)) == 28
    assert not of_kind(events, Rejected)


def test_a_view_has_every_quote_so_far_and_no_later_one_changes_it():
    ledger, views = Ledger(1), []
    for second in range(6):
        ledger.apply(Quoted(second, Good.PARK_1, 90.0 + second, 0.0))
        views += [ledger.view(0, second)] * (second in (1, 2, 5))
    asks = [[quote.ask for quote in view.history[Good.PARK_1]] for view in views]
    assert asks == [[90, 91], [90, 91, 92], [90, 91, 92, 93, 94, 95]]
    assert all(type(quotes) is tuple for view in views for quotes in view.history)
