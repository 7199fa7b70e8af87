"""TAC SCM, as shared code knows it. A part is imported when first used, as few need them all."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from protocol.scm.events import Event
from protocol.scm.results import MEANINGS
from protocol.scm.rules import Rules
from protocol.scm.view import ScmDecision, ScmStrategy, ScmView
from protocol.scm.wire import LOG_SUFFIX, PORT
from tacbot._games.game import Game

if TYPE_CHECKING:
    from agent.live.link import Login
    from agent.live.recorder import Recorder
    from agent.scm.learning import ScmLearning
    from agent.scm.live.client import Client
    from agent.scm.live.screen import ScmScreen
    from local_server.hosting.live_game import Hosting
    from local_server.network.listening import NewFrontEnd
    from local_server.scm.engine.engine import ScmEngine
    from local_server.scm.replay.fork import RecordedScm
    from local_server.scm.replay.replay import ScmReplay
    from protocol.files import File
    from protocol.journal import Recording
    from protocol.scm.json_form import ScmJson


class Scm(Game[ScmView, ScmDecision, Event, Rules]):
    name, title, port = "scm", "TAC SCM", PORT
    rules, events = Rules, Event
    default_field = ("botticelli", "dummy")
    unit, has_days, part_meanings = "dollars", True, MEANINGS
    log_suffix = LOG_SUFFIX
    agentware_config = "aw.conf", ("serverHost", "serverPort", "agentName", "agentPassword")

    @property
    def strategies(self) -> Mapping[str, Callable[..., ScmStrategy]]:
        from agent.scm.strategies.bundled import STRATEGIES

        return STRATEGIES

    @property
    def learning(self) -> ScmLearning:
        from agent.scm.learning import ScmLearning

        return ScmLearning()

    def new_engine(self, seed: int, rules: Rules) -> ScmEngine:
        from local_server.scm.engine.engine import ScmEngine

        return ScmEngine(seed, rules)

    def replay(self, recording: Recording[Event]) -> ScmReplay:
        from local_server.scm.replay.replay import ScmReplay

        return ScmReplay(recording)

    def views_at(
        self, recording: Recording[Event], seat: int, times: Iterable[float], /
    ) -> Iterator[ScmView]:
        from local_server.scm.replay.fork import views_at

        return views_at(recording, seat, times)

    def recorded_engine(self, recording: Recording[Event], seat: int, at: float, /) -> RecordedScm:
        from local_server.scm.replay.fork import RecordedScm

        return RecordedScm(recording, seat, at)

    def read_original(self, file: File) -> Recording[Event] | None:
        from protocol.scm.original_log import read_original_log

        return read_original_log(file)

    def time_of(self, view: ScmView) -> float:
        return view.day

    def score_so_far(self, view: ScmView) -> float:
        return view.balance

    def in_words(self, time: float) -> str:
        return f"day {time:.0f}"

    def warm_up(self) -> None:
        from protocol.chance import stream

        rng, botticelli = stream(0, "warm-up"), self.strategies["botticelli"]
        players = [
            botticelli(rng),
            botticelli(rng, bidder="hillclimb"),
            self.strategies["champion"](rng),
        ]
        self.new_match(0, Rules(days=16, agents=3)).finish(players)

    def client(
        self, login: Login, recorder: Recorder[ScmView, Event], retry: float | None = None, /
    ) -> Client:
        from agent.scm.live.client import Client

        return Client(login, recorder, retry)

    def screen(self) -> ScmScreen:
        from agent.scm.live.screen import ScmScreen

        return ScmScreen()

    def json_form(self) -> ScmJson:
        from protocol.scm.json_form import ScmJson

        return ScmJson()

    def front_end(self, hosting: Hosting[Rules]) -> NewFrontEnd:
        from local_server.scm.front_end.server import ScmServer

        return partial(ScmServer, hosting)


GAME = Scm()
