import random

import pytest

from tests.fuzzing.mutation import mutate
from tests.fuzzing.targets import TARGETS


@pytest.mark.parametrize(
    ("name", "count"), [("xml", 3000), ("binary", 300), ("log", 150), ("journal", 200)]
)
@pytest.mark.slow
def test_damaged_input_is_read_or_refused_and_nothing_worse(name, count):
    run, samples = TARGETS[name]
    rng = random.Random(0)
    inputs = {mutate(rng.choice(samples()), rng): None for _ in range(count)}
    assert len(inputs) > count / 2
    for data in inputs:
        run(data)
