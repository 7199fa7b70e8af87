"""The words for each cause of a loss, and an account told in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from protocol.results import Hindsight

Amounts = list[tuple[str, float]]


class Cause(NamedTuple):
    loss: str
    advice: str  # what to do about it
    gain: str = ""  # for a loss that turns out negative
    topic: str = ""  # for a difference between two seats, which may go either way

    def title(self, lost: float) -> str:
        return self.gain if lost < 0 and self.gain else self.loss


@dataclass(frozen=True)
class Rival:
    """Another seat. Its `score` less the `gaps` is the score of the seat that is set against it."""

    seat: int
    score: float
    gaps: Amounts


@dataclass(frozen=True)
class Explanation:
    """What the page and the terminal tell of a seat's `Hindsight`."""

    best: float
    score: float
    losses: Amounts
    rival: Rival | None
    advice: list[tuple[str, str]]  # for the causes that cost it something, dearest first


def explain(own: Hindsight, rival: Hindsight | None, causes: Mapping[str, Cause]) -> Explanation:
    """With a rival, the advice is for what it lost more than the rival did."""
    losses = [(causes[why].title(lost), lost) for why, lost in own.losses.items()]
    gaps = {why: lost - (rival.losses[why] if rival else 0) for why, lost in own.losses.items()}
    dearest = sorted((why for why in gaps if gaps[why] > 0), key=lambda why: -gaps[why])
    advice = [(causes[w].topic if rival else causes[w].loss, causes[w].advice) for w in dearest]
    if rival is None:
        return Explanation(own.best, own.score, losses, None, advice)
    steps = [(causes[why].topic, gap) for why, gap in gaps.items()]
    steps.append(("What each could have scored", rival.best - own.best))
    return Explanation(own.best, own.score, losses, Rival(rival.seat, rival.score, steps), advice)
