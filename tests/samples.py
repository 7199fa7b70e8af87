"""Recorded data, and small games to test on."""

import gzip
import json
import os
from collections import defaultdict, deque
from functools import cache
from pathlib import Path

import pytest
from hypothesis import strategies as st
from msgspec.structs import replace

from local_server.travel.engine.engine import TravelEngine
from protocol.scm.rules import Rules as ScmRules
from protocol.travel.bids import Point
from protocol.travel.clients import STAYS, Client
from protocol.travel.goods import GOODS
from protocol.travel.rules import STANDARD, Rules
from tacbot._agents.names import find
from tacbot._agents.seating import fill_seats
from tacbot._agents.simulation import play_game
from tacbot._games.names import game_named
from tacbot._games.recordings import open_replay

ROOT = Path(__file__).parent.parent
ORIGINAL = ROOT / "tests/data/original"
FORMATS = ROOT / "tests/data/formats"
MORE_DATA = Path(os.environ.get("TACBOT_DATA", ROOT.parent / "shared/data"))
FIELD = MORE_DATA / "travel-field"
needs_field_data = pytest.mark.skipif(not FIELD.is_dir(), reason="other people's files are absent")

SHORT = Rules(length=180)

clients = st.builds(
    lambda stay, hotel, events: Client(*stay, hotel, events),
    st.sampled_from(STAYS),
    st.integers(50, 150),
    st.tuples(*[st.integers(0, 200)] * 3),
)


def bid(*points):
    return tuple(Point(quantity, float(price)) for quantity, price in points)


def view_with(time=0.0, rules=STANDARD, **changes):
    """The opening view of a game, with some entries changed: `holdings={Good.IN_1: 2}`."""
    view = TravelEngine(0, rules).view(0)
    columns = {
        name: tuple(changed.get(good, getattr(view, name)[good]) for good in GOODS)
        for name, changed in changes.items()
    }
    return replace(view, time=time, **columns)


@cache
def played(*agents, seed=0, rules=STANDARD):
    """The events of a game of whichever kind the rules are for."""
    game, events = game_of(rules), []
    play_game(game, fill_seats(game, agents, rules.agents), seed, rules, watch=events.extend)
    return events


def game_of(rules):
    return game_named("scm" if isinstance(rules, ScmRules) else "travel")


def strategy(spec, game="travel"):
    return find(game_named(game), spec).make(0, 0)


def open_recording(path):
    return open_replay(path).recording


def of_kind(events, kind, **fields):
    return [
        event
        for event in events
        if isinstance(event, kind) and all(getattr(event, k) == v for k, v in fields.items())
    ]


@cache
def exchanges(capture):
    """The (request, reply) texts of a captured conversation with the original server."""
    waiting, pairs = defaultdict(deque), []
    with gzip.open(ORIGINAL / f"wire-{capture}.jsonl.gz", "rt") as file:
        for line in map(json.loads, file):
            if line["direction"] == "c2s":
                waiting[line["conn"]].append(line["text"])
            elif line["direction"] == "s2c":
                pairs.append((waiting[line["conn"]].popleft(), line["text"]))
    return pairs
