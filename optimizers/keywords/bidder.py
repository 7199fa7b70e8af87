"""The online algorithm of the thesis's figure 4.5."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeGuard

from optimizers.keywords.increments import Increment, Option, increments
from optimizers.keywords.threshold import Threshold
from protocol.checks import LARGEST, amount, listed, whole_number
from protocol.errors import BadInput

# In all the auctions of a problem or a sample. So many take about fifteen seconds.
MAX_OPTIONS = 500_000
# Of the budget: 0.1 and 0.2 fit in 0.3.
ROUNDING = 1e-13

Auctions = Iterable[Iterable[Sequence[float]]]


@dataclass
class Spending:
    """A budget that has to last for some auctions."""

    budget: float
    auctions: int  # still to come
    cautious: bool = False
    spent: float = 0.0

    def buy(self, steps: Sequence[Increment], threshold: Threshold) -> list[Increment]:
        """The steps that are efficient enough. If they do not all fit, only one that is free."""
        left = max(self.budget - self.spent, 0.0)
        least = threshold.efficiency(left, self.auctions, self.cautious)
        self.auctions -= 1
        taken = [step for step in steps if step.efficiency >= least]
        if taken and self.spent + taken[-1].cost > self.budget * (1 + ROUNDING):
            taken = [step for step in taken if not step.cost]
        self.spent += taken[-1].cost if taken else 0.0
        return taken


class KeywordBidder:
    """Spends a budget over a number of auctions, choosing in each before it sees the next.

    An auction is a list of (cost, value), one for each position. The bidder learns what efficiency
    to ask for as it goes, or else from the auctions in `train`; with `keep_learning`, from both.
    """

    def __init__(
        self,
        budget: float,
        auctions: int,
        *,
        train: Auctions | None = None,
        keep_learning: bool = False,
    ) -> None:
        count = whole_number("`auctions`", auctions, 1, 10**12)
        self._spending = Spending(amount("--budget", budget), count)
        sample = [] if train is None else checked_auctions("train", train)
        self._threshold = Threshold(map(increments, sample))
        self._learns = keep_learning or train is None

    @property
    def spent(self) -> float:
        return min(self._spending.spent, self._spending.budget)

    def choose(self, options: Iterable[Sequence[float]]) -> int | None:
        """The index of the option to buy in the next auction, or None. Its cost counts as spent."""
        if not self._spending.auctions:
            raise BadInput("The bidder has had all the auctions that its budget was meant for.")
        steps = increments(_checked_options("options", options))
        if self._learns:
            self._threshold.learn(steps)
        taken = self._spending.buy(steps, self._threshold)
        return taken[-1].option if taken else None


def checked_auctions(name: str, given: Auctions) -> list[list[Option]]:
    auctions, count = [], 0
    for number, options in enumerate(listed(f"`{name}`", given, MAX_OPTIONS)):
        auctions.append(_checked_options(f"{name}[{number}]", options))
        if (count := count + len(auctions[-1])) > MAX_OPTIONS:
            raise BadInput(f"`{name}` has over {MAX_OPTIONS:,} options, which is the limit.")
    if not auctions:
        raise BadInput(f"`{name}` is empty, and needs at least one auction.")
    return auctions


def _checked_options(name: str, given: Iterable[Sequence[float]]) -> list[Option]:
    options = enumerate(listed(f"`{name}`", given, MAX_OPTIONS))
    return [
        option if _is_plain(option) else _checked(f"`{name}[{n}]`", option) for n, option in options
    ]


def _is_plain(option: object) -> TypeGuard[Option]:
    """Most options are, and this is several times as quick as the check that explains."""
    match option:
        case tuple((float(cost), float(value))):
            return 0 <= cost <= LARGEST and abs(value) <= LARGEST
    return False


def _checked(name: str, option: object) -> Option:
    pair = listed(name, option, MAX_OPTIONS) if isinstance(option, Iterable) else []
    if len(pair) != 2:
        raise BadInput(f"{name} must be a pair: (cost, value).")
    return amount(f"The cost of {name}", pair[0]), amount(f"The value of {name}", pair[1], -LARGEST)
