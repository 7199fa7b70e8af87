"""Small recorded games for the viewer's tests, and their journals read as plain JSON."""

import atexit
import base64
import gzip
import json
import re
import shutil
import tempfile
from functools import cache
from pathlib import Path

import tacbot
from tacbot.travel import Good, TravelDecision
from tests.samples import SHORT

HOSTILE = "<script>alert(1)</script>"
MARKUP = "</script><img src=x onerror=alert(2)>"
# Familiar names with the wrong shapes, and more than anyone could read.
ODD_NOTES = {
    "expected_score": MARKUP,
    "predicted": {"in_1": "dear"},
    "trips": [{"arrival": 9, "events": None}] * 8,
    "win_prices": [None] * 16,
    "demand": {"deep": [[[]]]},
    "__proto__": {"costs": 1},
    "essay": "word " * 2000,
}


class Careless:
    """Buys what no client can use, and sells a ticket that it lacks."""

    def decide(self, view):
        lacking = next(good for good in Good if good.is_ticket and not view.holdings[good])
        bids = {Good.IN_1: [(2, 800)], Good.GOOD_2: [(3, 700)], lacking: [(-1, 1)]}
        return TravelDecision(bids if view.time == 0 else {}, notes=ODD_NOTES)


class Scribbler:
    def decide(self, view):
        return tacbot.scm.ScmDecision(offers={-1: 5}, notes=ODD_NOTES)


def named(name, strategy):
    return type(name, (strategy,), {})


@cache
def journal_of(game):
    """The agent in seat 1 has a hostile name and odd notes."""
    atexit.register(shutil.rmtree, folder := tempfile.mkdtemp())
    if game == "travel":
        agents, terms = (
            ["roxybot", named(HOSTILE, Careless), "scalper", "dummy*5"],
            {"rules": SHORT},
        )
    else:
        agents = ["botticelli", named(HOSTILE, Scribbler), "champion", "undercutter", "dummy*2"]
        terms = {"days": 22}
    return tacbot.play(game, agents=agents, seed=4, out=folder, **terms).journal


def lines(journal, kind, **fields):
    wanted = {"event": kind, **fields}.items()
    texts = (text for text in Path(journal).read_text().splitlines() if f'"{kind}"' in text)
    return [line for line in map(json.loads, texts) if wanted <= line.items()]


def data_in(page):
    packed = re.search(r'"application/gzip">([^<]*)<', Path(page).read_text("utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


class Patient:
    """Bids once for a room, and then only predicts."""

    def decide(self, view):
        notes = {"predicted": {"good_2": 55, "in_1": "dear", "gold_9": 1}}
        bids = {Good.GOOD_2: [(1, 900)]} if view.time == 0 else {}
        return TravelDecision(bids, wake=view.time + 5, notes=notes)
