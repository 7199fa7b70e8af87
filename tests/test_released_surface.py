"""Whatever a release offered is still offered. `surface/record.py` records a release."""

import json

import pytest

from tests.surface.python_api import parameters
from tests.surface.record import RECORDS, SLOW_PARTS, facts_of

# Changed on purpose: 10 seconds gave AgentWare a game apart from the agents that it came to play.
CORRECTED = {"tacbot.serve() has wait = 10", "tacbot serve --wait = 10"}


def breaks(released, today):
    """Facts may be added, except that something released requires more. It may require less."""
    lost = [f"lost: {fact}" for fact in released - today if " requires " not in fact]
    demands = [fact for fact in today - released if " requires " in fact]
    return sorted(lost + [f"new: {d}" for d in demands if d.partition(" requires ")[0] in released])


@pytest.mark.parametrize(
    "record",
    [
        pytest.param(
            file,
            id=f"{file.parent.name}-{file.stem}",
            marks=[pytest.mark.slow] if file.stem in SLOW_PARTS else [],
        )
        for file in sorted(RECORDS.glob("*/*.json"))
    ],
)
def test_the_released_surface_is_a_subset_of_todays(record):
    found = breaks(set(json.loads(record.read_text())) - CORRECTED, facts_of(record.stem))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("today", "passes"),
    [
        (lambda a, b=1, *, c=2: None, True),
        (lambda a=0, b=1, c=2, d=3: None, True),
        (lambda a, b=1: None, False),
        (lambda a, bee=1, *, c=2: None, False),
        (lambda a, c=2, b=1: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=5, *, c=2: None, False),
        (lambda a, b=1, *, c=2, d: None, False),
    ],
)
def test_only_a_change_that_could_break_a_caller_fails(today, passes):
    released = set(parameters("f", lambda a, b=1, *, c=2: None))
    assert (not breaks(released, set(parameters("f", today)))) == passes
