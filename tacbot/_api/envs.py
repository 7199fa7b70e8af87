"""`tacbot.envs`. The two libraries are imported late, since playing a policy needs neither."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from protocol.errors import TacError
from tacbot._agents.names import Agent

if TYPE_CHECKING:
    from tacbot._envs.all_seats import TableEnv
    from tacbot._envs.one_seat import SeatEnv


def gymnasium_env(
    game: str,
    field: Agent | Iterable[Agent] = (),
    rules: object = None,
    *,
    days: int | None = None,
    planner: Agent | None = None,
) -> "SeatEnv":
    """Seat 0 as a `gymnasium.Env`. The field's agents take the other seats in turn."""
    with _needs_extra():
        from tacbot._envs.episode import setup_of
        from tacbot._envs.one_seat import SeatEnv
    return SeatEnv(setup_of(game, rules, days, planner, field))


def pettingzoo_env(
    game: str, rules: object = None, *, days: int | None = None, planner: Agent | None = None
) -> "TableEnv":
    """Every seat as a PettingZoo `ParallelEnv`, whose agents are `seat_0` and so on."""
    with _needs_extra():
        from tacbot._envs.all_seats import TableEnv
        from tacbot._envs.episode import setup_of
    return TableEnv(setup_of(game, rules, days, planner, None))


@contextmanager
def _needs_extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise TacError(
            f'This needs {error.name}. In the checkout, run: pip install ".[rl]"'
        ) from None
