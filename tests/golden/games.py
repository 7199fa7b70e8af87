"""The golden games, and their recorder: `python -m tests.golden.games`.

It records only the games that have no record yet. A record that stops matching means that a seed no
longer gives the game that users got from it. Delete one and record it again only when a change to
the rules, the draws or the journal is intended, and name that change in the commit. A refactoring,
a speed-up or a new release of a library is never a reason.
"""

import gzip
import hashlib
import json
import tempfile
from dataclasses import asdict
from functools import partial
from pathlib import Path

import tacbot
from tacbot import scm, travel
from tests.golden.scripted import (
    Bungler,
    Gambler,
    Maker,
    Muddler,
    ScmStumbler,
    Tourist,
    TravelStumbler,
)

RECORDS = Path(__file__).parent / "records"

TRAVELLERS = [
    Tourist,
    partial(Gambler, luck=1),
    partial(Tourist, patience=100),
    Muddler,
    partial(Gambler, luck=2),
    partial(Tourist, premium=1),
    partial(Gambler, luck=3),
    partial(Tourist, premium=150, patience=50),
]
FACTORIES = [
    Maker,
    Bungler,
    partial(Maker, luck=1, delay=2),
    partial(Maker, luck=2, share=0.3),
    partial(Maker, luck=3, delay=5),
    partial(Maker, luck=4, share=0.05),
]
THIN_DEMAND = {"high_demand": (5, 20), "mid_demand": (5, 25), "low_demand": (5, 20)}
GOES_ON = {"keep_going": True, "turn_limit": 0}

# The arguments of `tacbot.play`, by the name of the record.
GAMES = {
    "travel-standard": {"seed": 1, "agents": TRAVELLERS},
    "travel-short": {"seed": 2**53 - 1, "agents": TRAVELLERS, "rules": travel.Rules(length=180)},
    "travel-odd-rules": {
        "seed": 3,
        "agents": [*TRAVELLERS[:4], TravelStumbler],
        "rules": travel.Rules(
            length=200, agents=5, clients=5, rooms=3, hotel_period=35, flight_period=7
        ),
        **GOES_ON,
    },
    "scm-standard": {"seed": 1, "agents": FACTORIES, "days": 25},
    "scm-thin": {
        "seed": 2**53 - 1,
        "agents": FACTORIES,
        "rules": scm.Rules(days=45, **THIN_DEMAND),
    },
    "scm-odd-rules": {
        "seed": 3,
        "agents": [FACTORIES[2], FACTORIES[3], ScmStumbler],
        "rules": scm.Rules(
            days=30, agents=3, factory_cycles=150, penalty_days=3, report_interval=7, **THIN_DEMAND
        ),
        **GOES_ON,
    },
}
# Their journals are too large to keep, so only a digest of their events is.
WHOLE_GAMES = {"scm-whole": {"seed": 4, "agents": FACTORIES}}


def play(name, folder):
    return tacbot.play(**(GAMES | WHOLE_GAMES)[name], out=folder)


def summary(game):
    events = game.journal.read_text(encoding="utf-8").splitlines()[1:]
    return {
        "results": [asdict(seat) for seat in game.results],
        # A fault's text can be a traceback, which names this computer's folders.
        "faults": [f"{f.kind} {f.count} times in seat {f.seat} from {f.time}" for f in game.faults],
        "events": len(events),
        "sha256": hashlib.sha256("\n".join(events).encode()).hexdigest(),
    }


def summary_file(name):
    return RECORDS / f"{name}.json"


def journal_file(name):
    return RECORDS / f"{name}.jsonl.gz"


def record(name):
    with tempfile.TemporaryDirectory() as folder:
        game = play(name, folder)
        summary_file(name).write_text(json.dumps(summary(game), indent=1) + "\n")
        if name in GAMES:
            journal_file(name).write_bytes(gzip.compress(game.journal.read_bytes(), mtime=0))


if __name__ == "__main__":
    RECORDS.mkdir(exist_ok=True)
    for name in GAMES | WHOLE_GAMES:
        if not summary_file(name).exists():
            record(name)
            print(f"Recorded {name}.")
