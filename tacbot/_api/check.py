"""`tacbot.check`: finds what would cost an agent points, before it is handed in."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike, fspath

import msgspec

from tacbot._agents.agent_file import Unloadable
from tacbot._agents.fork_server import FORK_SERVER
from tacbot._agents.loading import load_each, or_raise
from tacbot._agents.names import Agent
from tacbot._games.game import CHECK_TURN_LIMIT, MEMORY_LIMIT, Game
from tacbot._testing.rehearsal import Rehearsal
from tacbot._workers.jobs import checked_limits

SHORT_DAYS = 30
# Of thinking in one game, after which the rest of it is left out. Four are played.
THINKING_SECONDS = 3.0

_ADVICE = {
    "raised": "It raised an exception {at}, which costs it that turn. Mend this line",
    "refused": "Something that it asked for {at} was refused. Change what it answers",
    "unmade": "It could not be made, so it would sit out every game. Mend its constructor",
    "crashed": "Its process ended {at}, which costs it the rest of the game. Mend the cause",
    "stalled": (
        "It took too long {at}, which costs it the rest of the game. Look for an endless loop, or "
        "for an answer that is not flushed"
    ),
}


@dataclass(frozen=True)
class Check:
    agent: str
    game: str
    passed: bool
    problems: list[str]  # each says what to change
    checked: list[str] = field(default_factory=list)  # what was found to be in order

    def __str__(self) -> str:
        problems = (f"\nProblem: {problem}" for problem in self.problems)
        verdict = f"\n{self.agent} {'passes' if self.passed else 'does not pass'}."
        return "\n".join([*self.checked, *problems, verdict]).lstrip()


def check(
    agent: Agent,
    *,
    game: str | None = None,
    rules: object = None,
    days: int | None = None,
    turn_limit: float = CHECK_TURN_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
) -> Check:
    """Try an agent as marking would, isolated, as `tacbot check` does."""
    limits, checked = checked_limits(turn_limit, memory_limit), list[str]()
    with FORK_SERVER:
        kind, [found] = load_each(game, [agent], limits, isolate=True)
        if isinstance(found, Unloadable):
            name = fspath(agent) if isinstance(agent, str | PathLike) else repr(agent)
            problem = f"It does not load, so it would play no game. Mend this first:\n{found}"
            return Check(name, kind.name, False, [problem])
        recipe = replace(or_raise(found), limits=limits)
        short = SHORT_DAYS if kind.has_days and rules is None else None
        rehearsal = partial(Rehearsal, kind, kind.load_rules(rules, days or short), recipe)
        problems = list(_problems(kind, rehearsal, checked.append))
    return Check(recipe.name, kind.name, not problems, problems, checked)


def _problems(
    game: Game, rehearsal: Callable[..., Rehearsal], passed: Callable[[str], None]
) -> Iterator[str]:
    """It stops at the first step that fails, whose faults would only come again in the next."""
    (first := rehearsal(1, THINKING_SECONDS, math.inf)).simulate("dummy")
    if first.guard.faults:
        yield from _faults(game, first)
        return
    cut = f" It is slow, so it had only {len(first.views)} turns." * first.cut_short
    passed(f"It loads, and plays {game.title} with no fault.{cut}")
    passed(f"It stays within the limits. Its slowest decision took {first.guard.longest:.2f} s.")

    (again := _twin(rehearsal, first)).simulate("dummy")
    if again.guard.faults:
        yield from _faults(game, again)
        return
    if at := _first_difference(game, first, again):
        yield (
            f"Played twice from one seed, it decided otherwise {at}. Draw chance only from the "
            "`rng` that its constructor is given (in a program, from the start message's `seed`), "
            "and do not read the clock, or a file that it writes."
        )
        return
    passed("It repeats a game from its seed.")

    # Among idle rivals, since a server does not order its seats' turns as a simulation does.
    (alone := rehearsal(2, THINKING_SECONDS, math.inf)).simulate("idle")
    if alone.guard.faults:
        yield from _faults(game, alone, ", among idle rivals")
        return
    (live := _twin(rehearsal, alone)).play_live("idle")
    if live.guard.faults:
        yield from _faults(game, live, ", on a server")
    elif abs(live.score - alone.score) > 0.01 and (at := _first_difference(game, alone, live)):
        yield (
            f"On a server it decided otherwise {at}, and scored {live.score:,.0f} in place of "
            f"{alone.score:,.0f}. A live view's quotes have other times, and its history other "
            "entries, so decide from the prices and from `view.time`."
        )
    else:
        passed("It acts the same on a server, behind a socket.")


def _twin(rehearsal: Callable[..., Rehearsal], of: Rehearsal) -> Rehearsal:
    return rehearsal(of.seed, math.inf, len(of.views) if of.cut_short else math.inf)


def _faults(game: Game, played: Rehearsal, where: str = "") -> Iterator[str]:
    for fault in played.guard.faults.values():
        at = f"at {game.in_words(fault.time)} of seed {fault.seed}{where}"
        yield f"{_ADVICE[fault.kind].format(at=at)}:\n{fault.text}"


def _first_difference(game: Game, one: Rehearsal, other: Rehearsal) -> str | None:
    encode = msgspec.json.encode
    for view, ours, theirs in zip(one.views, one.decisions, other.decisions, strict=False):
        if encode(ours, order="sorted") != encode(theirs, order="sorted"):
            return f"at {game.in_words(game.time_of(view))}"
    return None
