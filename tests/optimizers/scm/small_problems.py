"""Hypothesis strategies for small factories, with awkward corners."""

import numpy as np
from hypothesis import strategies as st

from optimizers.scm.problem import Job, Segment
from tests.optimizers.scm.factories import factory


def fixed(elements, size):
    return st.lists(elements, min_size=size, max_size=size)


@st.composite
def factories(draw, days=(0, 5), cycles=(0, 30)):
    horizon = draw(st.integers(*days))
    return factory(
        cycles=draw(fixed(st.integers(2, 4), 2)),
        capacity=draw(fixed(st.integers(*cycles), horizon)),
        stock=draw(fixed(st.integers(0, 3), 2)),
        parts=draw(fixed(fixed(st.integers(0, 1), 2), 2)),
        components=draw(fixed(st.sampled_from([2, 0, 6, np.inf]), 2)),
        arrivals=np.reshape(draw(fixed(st.integers(0, 4), 2 * horizon)), (horizon, 2)),
        costs=draw(fixed(st.integers(0, 60), 2)),
        late_days=draw(st.integers(0, 2)),
    )


def jobs(most=6, quantity=8, due=6, probability=(1.0,)):
    def make(product, units, day, price, penalty, chance):
        return Job(product, units, day, price, penalty, chance, int(chance < 1))

    fields = (0, 1), (1, quantity), (-1, due), (50, 150), (0, 40)
    one = st.builds(make, *(st.integers(*span) for span in fields), st.sampled_from(probability))
    return st.lists(one, max_size=most)


def segments():
    def make(product, demand, due, sure, width, reserve, earliest):
        return Segment(product, demand, due, sure, sure + width, reserve, 10.0, earliest)

    demand = st.sampled_from([7, 0, 0.3, 1, 2.5, 20])
    spans = (0, 6), (40, 100), (0, 60), (30, 170), (1, 3)
    one = st.builds(make, st.integers(0, 1), demand, *(st.integers(*span) for span in spans))
    return st.lists(one, max_size=6)
