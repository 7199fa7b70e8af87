"""`python -m tacbot._studies.hotel_network GAMES FILE` trains the champion's hotel network anew."""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from predictors.travel import hotel_training
from predictors.travel.hotel_training import Example, examples_of
from protocol.chance import stream
from protocol.files import write_new
from protocol.terminal import progress
from protocol.travel.events import Event
from protocol.travel.rules import STANDARD
from tacbot._agents.seating import recipes_for
from tacbot._agents.simulation import play_game
from tacbot._games.travel import GAME

TRAINING_SEED = 200_000
# It has the first seat, whose view the examples take.
CHAMPION = "champion:scenarios=16"
# The share of the games that are among students alone.
AMONG_STUDENTS = 0.25

# Some bid little over the ask, as many real agents do.
OPPONENTS = (
    *[CHAMPION, "roxybot:scenarios=16", "walverine", "student"] * 2,
    *(f"{name}:scenarios=12" for name in ("saatop", "saabottom", "targetmu")),
    *("scalper", "straightmv", "firstbot", "roxybot-2000", "roxybot-2000-star"),
    *(f"dummy:premium={premium}" for premium in (10, 60, 200)),
    *(f"lowballer:limit={limit}" for limit in (40, 250)),
    *(f"earlybird:premium={premium}" for premium in (30, 400)),
)


def varied_examples(games: int, seed: int, step: Callable[[], None]) -> Iterator[Example]:
    for each in range(seed, seed + games):
        rng, events = stream(each, "field"), list[Event]()
        kinds = rng.choice(OPPONENTS, size=rng.choice([1, 2, 7, 7]))
        rivals = np.resize(
            ["student"] if rng.random() < AMONG_STUDENTS else kinds, STANDARD.agents - 1
        )
        field = recipes_for(GAME, [CHAMPION, *rivals.tolist()])
        play_game(GAME, field, each, STANDARD, watch=events.extend)
        yield from examples_of(events)
        step()


def train(games: int, file: Path) -> Path:
    with progress("Playing", games, log_steps=True) as advance:
        table = hotel_training.table_of(varied_examples(games, TRAINING_SEED, advance))
    network = hotel_training.fit(*table, np.random.default_rng(0))
    return write_new(file.parent, file.stem, file.suffix, hotel_training.encode_network(network))


if __name__ == "__main__":
    print(train(int(sys.argv[1]), Path(sys.argv[2])))
