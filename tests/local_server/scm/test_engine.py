from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from local_server.scm.engine.engine import ScmEngine
from local_server.scm.engine.world import SeededWorld
from local_server.scm.replay.rerun import verify
from protocol.scm import events
from protocol.scm.catalog import COMPONENTS, LINES, PRODUCTS, SEGMENTS
from protocol.scm.rows import Acceptance, Batch, Delivery, Offer, Rfq
from protocol.scm.rules import STANDARD, Rules
from tests.samples import of_kind, played


def test_the_customers_draws_keep_to_their_ranges():
    world = SeededWorld(0, STANDARD)
    days = {day: world.customer_rfqs(day) for day in range(1, 220)}
    rfqs = [(day, rfq) for day, drawn in days.items() for rfq in drawn]
    assert {rfq.quantity for _, rfq in rfqs} == set(range(1, 21))
    assert {rfq.due - day for day, rfq in rfqs} == set(range(3, 13))
    percents = {round(100 * r.reserve / PRODUCTS[r.product].base_price) for _, r in rfqs}
    assert percents == set(range(75, 126))
    assert {round(100 * r.penalty / r.reserve / r.quantity) for _, r in rfqs} == set(range(5, 16))
    for name, (low, high) in STANDARD.demand.items():
        assert low < sum(rfq.product in SEGMENTS[name] for _, rfq in rfqs) / 219 < high


def test_the_floor_drags_mean_capacity_to_about_520():
    worlds = [SeededWorld(seed, STANDARD) for seed in range(10)]
    assert np.mean([[w.capacities(day) for day in range(220)] for w in worlds]) == pytest.approx(
        520, abs=15
    )


def test_one_seed_gives_one_world_whoever_plays():
    def world(*agents):
        game = played(*agents, rules=Rules(days=15))
        return [
            of_kind(game, kind) for kind in (events.Started, events.Requested, events.Capacities)
        ]

    assert world("idle*6") == world("dummy*6")


def order_won(engine):
    engine.advance(1)
    rfq = engine.view(0).rfqs[0]
    for seat, price in enumerate((1000, 1001)):
        engine.receive(
            events.SentOffers(1, seat, (Offer(1, rfq.id, price, rfq.due, rfq.quantity),))
        )
    engine.advance(2)
    [order] = engine.view(0).orders
    return order


def booked(happened, account):
    rows = of_kind(happened, events.Booked, seat=0, account=account)
    return [(row.day, amount) for row in rows for _, amount in row.entries]


@pytest.mark.parametrize("late", [-1, 0, 1, 4, 5])
def test_a_late_delivery_costs_a_penalty_a_day_and_the_fifth_cancels(late):
    engine = ScmEngine(0, Rules(rfq_lead=(5, 5)))
    order = order_won(engine)
    engine.advance(order.due + late - 1)
    engine.plants[0].stock[order.product] = order.quantity
    engine.receive(events.SentDeliveries(engine.day, 0, (Delivery(*order[:3]),)))
    engine.advance(20)
    happened = engine.take_events()
    assert booked(happened, "penalties") == [
        (order.due + 1 + k, -order.penalty) for k in range(late)
    ]
    paid = [(order.due + max(late, 0), 1000 * order.quantity)] if late < 5 else []
    assert booked(happened, "revenue") == paid and not engine.plants[0].stock[order.product]


def test_an_order_open_at_the_end_costs_all_five_penalties():
    engine = ScmEngine(0, Rules(days=4, rfq_lead=(9, 9)))
    order = order_won(engine)
    engine.advance(4)
    assert booked(engine.take_events(), "penalties") == [(4, -5 * order.penalty)]


def wild_messages(rng, view, seat):
    """Mostly plausible, so that things get bought, built and sold, and often wrong."""

    def bent(number):
        return int(number if rng.random() < 0.85 else rng.choice([-1, 0, 1, 3 * number, 2**31 - 1]))

    def some(rows):
        return [row for row in rows for _ in range(rng.choice([0, 1, 1, 2]))]

    head = view.day, seat
    offers = (
        Offer(bent(r.id), r.id, bent(r.reserve), bent(r.due), bent(r.quantity)) for r in view.rfqs
    )
    yield events.SentOffers(*head, tuple(some(offers)))
    for supplier in some(dict(LINES)):
        parts = [part for name, part in LINES if name == supplier]
        rfqs = (
            Rfq(bent(p), bent(p), bent(300), bent(view.day + 3), bent(0), bent(0)) for p in parts
        )
        yield events.SentRfqs(*head, supplier, tuple(some(rfqs)))
        orders = (Acceptance(bent(q.id), bent(q.id)) for q in view.quotes if q.supplier == supplier)
        yield events.SentOrders(*head, supplier, tuple(some(orders)))
    yield events.SentProduction(*head, tuple(some(Batch(bent(p), bent(30)) for p in PRODUCTS)))
    yield events.SentDeliveries(
        *head, tuple(some(Delivery(*map(bent, o[:3])) for o in view.orders))
    )


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_no_message_can_make_money_or_goods_or_overdraw_cycles_or_stock(seed):
    rules, rng = (
        Rules(days=16, agents=2, high_demand=(5, 9), mid_demand=(5, 9), low_demand=(5, 9)),
        np.random.default_rng(seed),
    )
    engine, built = ScmEngine(seed, rules), [Counter(), Counter()]
    shipped, arrived, money = [Counter(), Counter()], [Counter(), Counter()], [0, 0]
    record, capacity, receive = [], Counter(), engine.customer.receive_delivery

    def count_shipment(seat, line):
        shipped[seat][line.product] += line.quantity
        receive(seat, line)

    engine.customer.receive_delivery = count_shipment
    for day in range(rules.days + 1):
        before = [plant.stock.copy() for plant in engine.plants]
        gone = [counts.copy() for counts in shipped]
        engine.advance(day)
        for event in engine.take_events():
            record.append(event)
            if isinstance(event, events.Capacities):
                for (_, part), units in zip(LINES, event.lines, strict=True):
                    capacity[part] += units
            if isinstance(event, events.Delivered):
                for line in event.deliveries:
                    arrived[event.seat][line.product] += line.quantity
            if isinstance(event, events.Booked):
                money[event.seat] += sum(amount for _, amount in event.entries)
            if isinstance(event, events.BankStatus):
                assert event.balance == money[event.seat]
        for seat, plant in enumerate(engine.plants):
            left = shipped[seat] - gone[seat]
            assert all(count <= before[seat][item] for item, count in left.items())
            made = {p: plant.stock[p] - before[seat][p] + left[p] for p in PRODUCTS}
            assert min(made.values()) >= 0 and min(plant.stock.values(), default=0) >= 0
            assert sum(PRODUCTS[p].cycles * count for p, count in made.items()) <= 2000
            built[seat].update(made)
            for part in COMPONENTS:
                used = sum(n for p, n in built[seat].items() if part in PRODUCTS[p].components)
                assert arrived[seat][part] == plant.stock[part] + shipped[seat][part] + used
            for message in wild_messages(rng, engine.view(seat), seat) if day < rules.days else ():
                engine.receive(message)
    assert all((arrived[0] + arrived[1])[part] <= capacity[part] for part in COMPONENTS)
    assert verify(record).first == {}
    assert built[0].total() and shipped[0].total()


def test_customers_pay_for_exactly_what_was_won_and_shipped_and_suppliers_for_what_was_bought():
    engine, happened = ScmEngine(0, Rules(days=40)), played("botticelli*3", rules=Rules(days=40))
    for event in happened:
        engine.advance(event.day)
        if isinstance(event, events.Sent):
            engine.receive(event)
    for state, plant in zip(engine.states, engine.plants, strict=True):
        bank, own = state.record.booked, state.record.reckoned
        assert bank["revenue"] > 0 and {key: bank[key] for key in own} == own
        assert state.stock_value() == sum(
            count * (PRODUCTS.get(item) or COMPONENTS[item]).base_price
            for item, count in plant.stock.items()
        )
