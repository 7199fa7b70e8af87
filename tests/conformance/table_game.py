"""A toy game whose answers are known: each seat names a move, and a formula pays it.

A move is a number in hawk-dove and in rock-paper-scissors. Alone, it is the seat's own score.
"""

from dataclasses import dataclass
from typing import Any, Literal

from msgspec import Struct

from local_server.match import Engine
from protocol.chance import stream
from protocol.results import SeatResult
from tacbot._games.game import Game

# A prize of 2 and a fight that costs 6: a third are hawks at equilibrium.
HAWK_DOVE = ((-2, 2), (0, 1))
# Rock's win over scissors counts double, so the equilibrium is a quarter, a half and a quarter.
ROCK_PAPER_SCISSORS = ((0, -1, 2), (1, 0, -1), (-2, 1, 0))


class Rules(Struct, frozen=True):
    agents: int = 2
    length: int = 1
    # What a move earns against each other move. A seat gets its mean against the other seats.
    table: tuple[tuple[float, ...], ...] = ()
    luck: float = 0.0  # of a seat, whoever sits there
    noise: float = 0.0  # that no pairing cancels


@dataclass
class Mover:
    move: int = 0

    def decide(self, view):
        return self.move


@dataclass
class Climber:
    """It scores 0 as it is, and 100 at best: x=0.7, steps=12, gear=high. `charm` does nothing."""

    x: float = 0.2
    steps: int = 4
    gear: Literal["low", "middle", "high"] = "low"
    charm: float = 0.5

    def __post_init__(self):
        if self.steps < 0:
            raise ValueError("steps must be 0 or more")

    @property
    def worth(self):
        geared = {"low": 0, "middle": -10, "high": 20}[self.gear]
        return 80 - 50 * ((self.x - 0.7) / 0.5) ** 2 - 30 * ((self.steps - 12) / 8) ** 2 + geared

    def decide(self, view):
        return self.worth + 1e-9 * self.charm  # each setting has noise of its own


class TableEngine(Engine):
    def __init__(self, seed, rules):
        super().__init__(rules.agents)
        self.seed, self.rules, self.moves, self.scores = seed, rules, [0] * self.seats, None

    @property
    def next_tick(self):
        return None if self.scores else 1

    def advance(self, time):
        if time == 1:
            luck = stream(self.seed, "luck").normal(0, self.rules.luck, self.seats)
            noise = stream(self.seed, repr(self.moves)).normal(0, self.rules.noise, self.seats)
            self.scores = (luck + noise + [self._pay(seat) for seat in range(self.seats)]).tolist()

    def _pay(self, seat):
        if not self.rules.table:
            return self.moves[seat]
        row = self.rules.table[self.moves[seat]]
        return (sum(row[move] for move in self.moves) - row[self.moves[seat]]) / (self.seats - 1)

    def view(self, seat):
        return seat

    def carry_out(self, seat, seen, decision):
        self.moves[seat] = decision if isinstance(decision, int | float) else 0
        return 2

    def results(self, names):
        return [SeatResult(*pair) for pair in zip(names, self.scores, strict=True)]

    def parts(self, seat):
        return {"pay": self.scores[seat]}


class Table(Game):
    name, title, unit = "table", "A table of payoffs", "coins"
    rules, events, default_field = Rules, Any, ("idle",)
    strategies = {"mover": Mover, "climber": Climber, "idle": Mover}  # noqa: RUF012
    new_engine, replay = TableEngine, None

    def time_of(self, view):
        return 0

    def in_words(self, time):
        return "the only round"


GAME = Table()
