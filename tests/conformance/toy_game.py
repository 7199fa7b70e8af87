"""A third game, written against the shared code alone: rounds of a first-price auction."""

from dataclasses import dataclass
from functools import cached_property

from msgspec import Struct

from local_server.match import Engine
from local_server.replay.replay import Replay
from protocol.chance import stream
from protocol.results import SeatResult, Verification
from tacbot._games.game import Game


class Rules(Struct, frozen=True):
    agents: int = 3
    length: int = 10  # rounds


class View(Struct, frozen=True):
    round: int
    value: int


class Started(Struct, tag_field="event", tag="start"):
    rules: Rules


class Sold(Struct, tag_field="event", tag="sale"):
    values: list[int]
    bids: list[int]
    buyer: int


@dataclass
class Shader:
    """Bids a share of its value."""

    share: float = 0.6

    def decide(self, view):
        return int(self.share * view.value)


def results_of(names, sales):
    def profit(seat):
        return sum(sale.values[seat] - sale.bids[seat] for sale in sales if sale.buyer == seat)

    return [SeatResult(name, profit(seat)) for seat, name in enumerate(names)]


class AuctionEngine(Engine):
    def __init__(self, seed, rules):
        super().__init__(rules.agents)
        self.values = stream(seed, "values").integers(100, size=(rules.length, self.seats)).tolist()
        self.bids, self.sales = [0] * self.seats, []
        self._unreported.append(Started(rules))

    @property
    def next_tick(self):
        return len(self.sales) + 1 if len(self.sales) < len(self.values) else None

    def advance(self, time):
        if time == self.next_tick:
            buyer = self.bids.index(max(self.bids))
            self.sales.append(Sold(self.values[len(self.sales)], self.bids.copy(), buyer))
            self._unreported.append(self.sales[-1])

    def view(self, seat):
        return View(len(self.sales), self.values[len(self.sales)][seat])

    def carry_out(self, seat, seen, decision):
        self.bids[seat] = decision if isinstance(decision, int) else 0
        return seen.round + 1

    def results(self, names):
        return results_of(names, self.sales)

    def parts(self, seat):
        return {"profit": self.results([""] * self.seats)[seat].score}


class AuctionReplay(Replay):
    decimals = 0

    def __init__(self, recording):
        start, *self.sales = recording.events
        super().__init__(recording, start.rules, len(self.sales) == start.rules.length)

    @cached_property
    def results(self):
        return results_of(self.names, self.sales)

    def score_and_losses(self, seat):
        return self.results[seat].score, {}

    def rerun(self):
        fair = all(sale.bids[sale.buyer] == max(sale.bids) for sale in self.sales)
        return Verification(fair, "The highest bid must win.")

    def _not_shown(self, *_):
        raise NotImplementedError

    # Only the terminal, the viewer and the exports ask for these.
    market_and_seats = summary = notices = second_opinions = describe = csv_rows = _not_shown


class Auction(Game):
    name, title, unit = "auction", "First-price auctions", "coins"
    rules, events, default_field = Rules, Started | Sold, ("shader",)
    strategies = {"shader": Shader, "idle": lambda: Shader(0)}  # noqa: RUF012
    new_engine, replay = AuctionEngine, AuctionReplay

    def time_of(self, view):
        return view.round

    def in_words(self, time):
        return f"round {time}"


GAME = Auction()
