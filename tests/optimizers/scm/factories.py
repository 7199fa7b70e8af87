"""Problems for the tests, and a check of their solutions that shares no code with the solvers."""

from itertools import product

import numpy as np
import pytest

from optimizers.scm.problem import Factory, Job, Segment


def factory(cycles=(5,), capacity=(100,), stock=None, parts=None, components=(), **rest):
    products, days = len(cycles), len(capacity)
    return Factory(
        np.array(cycles),
        np.array(parts or np.zeros((products, 0)), dtype=np.int64),
        np.array(capacity, dtype=float),
        np.array(stock or [0] * products, dtype=float),
        np.array(components, dtype=float),
        np.array(rest.pop("arrivals", np.zeros((days, len(components)))), dtype=float),
        np.array(rest.pop("costs", [0] * products), dtype=float),
        **rest,
    )


def game_day(seed, supply=np.inf, orders=120, rfqs=200, future=16, days=17):
    """The game's products. Components arrive in lumps, at `supply` times what the factory uses."""
    rng = np.random.default_rng(seed)
    parts = np.zeros((16, 10), dtype=np.int64)
    for sku, (cpu, memory, disk) in enumerate(product(range(4), range(2), range(2))):
        parts[sku, [cpu, 4 + cpu // 2, 6 + memory, 8 + disk]] = 1
    cycles = parts @ [1, 2, 1, 2, 1, 1, 1, 2, 1, 2]
    base = parts @ [1000, 1500, 1000, 1500, 250, 250, 100, 200, 300, 400]
    daily = parts.mean(axis=0) * 360 * min(supply, 9) * rng.uniform(0.6, 1.4, 10)
    arrivals = np.round(daily * 3 * (rng.random((days, 10)) < 1 / 3))
    held = np.round(daily * rng.uniform(2, 6, 10)) if supply < np.inf else np.full(10, np.inf)
    stock = rng.integers(0, 30, 16).astype(float)
    works = Factory(cycles, parts, np.full(days, 2000.0), stock, held, arrivals, 0.6 * base)
    level = base * rng.uniform(0.75, 0.95, 16)

    def request():
        sku, quantity = int(rng.integers(16)), int(rng.integers(1, 21))
        reserve = base[sku] * rng.uniform(0.75, 1.25)
        return sku, quantity, reserve, quantity * reserve * rng.uniform(0.05, 0.15)

    jobs, segments = [], []
    for sku, quantity, reserve, penalty in (request() for _ in range(orders)):
        jobs.append(Job(sku, quantity, int(rng.integers(1, 11)), min(level[sku], reserve), penalty))
    for sku, quantity, reserve, penalty in (request() for _ in range(rfqs)):
        due, mid = int(rng.integers(2, 12)), level[sku]
        segments.append(Segment(sku, quantity, due, 0.85 * mid, 1.15 * mid, reserve, penalty))
    for day, sku, lead in product(range(1, future + 1), range(16), (4, 9)):
        if day + lead <= days:
            demand, mid = rng.uniform(0.2, 0.4) * rfqs, level[sku]
            sure, never, penalty = 0.85 * mid, 1.15 * mid, 0.1 * demand * base[sku]
            segments.append(Segment(sku, demand, day + lead, sure, never, never, penalty, day + 1))
    return works, jobs, segments


def check_production(works, production, shipments):
    """Play the days out. A shipment is (day, product, units)."""
    assert production.shape == (len(works.capacity), len(works.cycles))
    assert (production >= 0).all()
    stock, components = works.stock.copy(), works.components.copy()
    for day in range(len(works.capacity) + 1):
        for when, sku, units in shipments:
            stock[sku] -= units if when == day else 0
        assert stock.min() > -1e-4, f"day {day} ships what it lacks"
        if day < len(works.capacity):
            assert production[day] @ works.cycles < works.capacity[day] + 1e-4
            components = components - production[day] @ works.parts
            assert (components > -1e-4).all(), f"day {day} lacks components"
            stock, components = stock + production[day], components + works.arrivals[day]


def earned(works, job, day):
    if day < 0:
        return -works.cancel_penalties * job.penalty
    assert job.earliest <= day <= min(job.due + works.late_days, len(works.capacity))
    margin = job.quantity * (job.price - works.costs[job.product])
    return margin - job.penalty * max(0, day - job.due)


def check_schedule(works, jobs, schedule):
    """For a schedule of expected quantities."""
    pairs = list(zip(jobs, schedule.ships, strict=True))
    shipments = [(day, job.product, job.quantity * job.probability) for job, day in pairs]
    check_production(works, schedule.production, shipments)
    value = sum(job.probability * earned(works, job, day) for job, day in pairs)
    assert schedule.value == pytest.approx(value, abs=1e-4)


def check_bids(works, orders, segments, bids):
    pairs = list(zip(orders, bids.schedule.ships, strict=True))
    shipments = [(day, job.product, job.quantity) for job, day in pairs]
    value = sum(earned(works, job, day) for job, day in pairs)
    for segment, price, units in zip(segments, bids.prices, bids.quantities, strict=True):
        if np.isnan(price):
            assert units == 0
            continue
        assert works.costs[segment.product] <= price <= segment.reserve
        chance = np.interp(price, [segment.sure, max(segment.never, segment.sure + 1e-9)], [1, 0])
        assert units == pytest.approx(chance * segment.demand, abs=1e-6)
        day = min(segment.due, len(works.capacity))
        assert day >= segment.earliest
        shipments.append((day, segment.product, units))
        value += units * (price - works.costs[segment.product])
    check_production(works, bids.schedule.production, shipments)
    assert bids.schedule.value == pytest.approx(value, abs=1e-3)
