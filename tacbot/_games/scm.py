"""TAC SCM, as the shared commands know it.

The engine and the strategies bring numba, so they are imported late, and a replay opens without it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from functools import partial
from typing import TYPE_CHECKING, Any, get_args

from agent.live.link import Login
from agent.live.recorder import Recorder
from agent.scm.live.client import Client, connected
from agent.scm.live.link import PORT
from agent.scm.live.screen import ScmScreen
from local_server.hosting.live_game import Hosting
from local_server.match import simulate
from local_server.network.listening import NewFrontEnd
from local_server.scm.replay.replay import ScmReplay
from protocol.chance import stream
from protocol.files import File
from protocol.journal import Recording
from protocol.results import SeatResult
from protocol.scm.events import Account, Dropped, Event
from protocol.scm.original_log import read_original_log
from protocol.scm.results import result_of
from protocol.scm.rules import Rules
from protocol.scm.view import ScmView
from tacbot._games.game import Game

if TYPE_CHECKING:
    from local_server.scm.engine.engine import ScmEngine


class Scm(Game):
    name, title, port = "scm", "TAC SCM", PORT
    rules, events = Rules, Event
    default_field = ("botticelli", "dummy")
    unit, replay_compiles = "dollars", False

    @property
    def strategies(self) -> Mapping[str, Callable[..., Any]]:
        from agent.scm.strategies.bundled import STRATEGIES

        return STRATEGIES

    def new_engine(self, seed: int, rules: Rules) -> ScmEngine:
        from local_server.scm.engine.engine import ScmEngine

        return ScmEngine(seed, rules)

    def results(self, names: Sequence[str], engine: ScmEngine) -> list[SeatResult]:
        return [result_of(name, state) for name, state in zip(names, engine.states, strict=True)]

    def parts(self, engine: ScmEngine, seat: int) -> dict[str, float]:
        return {name: engine.states[seat].record.booked[name] for name in get_args(Account)}

    def time_of(self, event: Event) -> float:
        return event.day

    def in_words(self, time: float) -> str:
        return f"day {time:.0f}"

    def complaint(self, event: Event) -> tuple[int, str] | None:
        return (event.seat, event.text) if isinstance(event, Dropped) else None

    def warm_up(self) -> None:
        rng, botticelli = stream(0, "warm-up"), self.strategies["botticelli"]
        players = [
            botticelli(rng),
            botticelli(rng, bidder="hillclimb"),
            self.strategies["champion"](rng),
        ]
        for _ in simulate(self.new_engine(0, Rules(days=16, agents=3)), players, 0):
            pass

    def front_end(self, hosting: Hosting[Rules]) -> NewFrontEnd:
        from local_server.scm.front_end.server import ScmServer

        return partial(ScmServer, hosting)

    def client(
        self, login: Login, recorder: Recorder[ScmView, Event], retry: float | None = None
    ) -> AbstractAsyncContextManager[Client]:
        return connected(login, recorder, retry)

    def screen(self) -> ScmScreen:
        return ScmScreen()

    def read_original(self, file: File) -> Recording[Event] | None:
        return read_original_log(file)

    def replay(self, recording: Recording[Event]) -> ScmReplay:
        return ScmReplay(recording)


GAME = Scm()
