"""TAC Travel, as shared code knows it. A part is imported when first used, as few need them all."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from local_server.travel.engine.score_parts import MEANINGS
from protocol.terminal import minutes
from protocol.travel.events import Event
from protocol.travel.rules import STANDARD, Rules
from protocol.travel.view import TravelDecision, TravelStrategy, TravelView
from protocol.travel.wire import LOG_SUFFIX, PORT
from tacbot._games.game import Game

if TYPE_CHECKING:
    from agent.live.link import Login
    from agent.live.recorder import Recorder
    from agent.travel.learning import TravelLearning
    from agent.travel.live.client import Client
    from agent.travel.live.screen import TravelScreen
    from local_server.hosting.live_game import Hosting
    from local_server.network.listening import NewFrontEnd
    from local_server.travel.engine.engine import TravelEngine
    from local_server.travel.replay.fork import RecordedTravel
    from local_server.travel.replay.replay import TravelReplay
    from predictors.travel.tickets import TicketHistory
    from protocol.files import File, Place
    from protocol.journal import Recording
    from protocol.travel.json_form import TravelJson


class Travel(Game[TravelView, TravelDecision, Event, Rules]):
    name, title, port = "travel", "TAC Travel", PORT
    rules, events = Rules, Event
    default_field = ("roxybot", "dummy")
    uses_history, unit, part_meanings = True, "points", MEANINGS
    in_words, views_hold_the_past = staticmethod(minutes), True
    log_suffix = LOG_SUFFIX
    agentware_config = "agent.conf", ("host", "port", "agent", "password")

    @property
    def strategies(self) -> Mapping[str, Callable[..., TravelStrategy]]:
        from agent.travel.strategies.bundled import STRATEGIES

        return STRATEGIES

    @property
    def slopes(self) -> Mapping[str, float]:
        from local_server.travel.engine.variates import SLOPES

        return SLOPES

    @property
    def learning(self) -> TravelLearning:
        from agent.travel.learning import TravelLearning

        return TravelLearning()

    def new_engine(self, seed: int, rules: Rules) -> TravelEngine:
        from local_server.travel.engine.engine import TravelEngine

        return TravelEngine(seed, rules)

    def replay(self, recording: Recording[Event]) -> TravelReplay:
        from local_server.travel.replay.replay import TravelReplay

        return TravelReplay(recording)

    def views_at(
        self, recording: Recording[Event], seat: int, times: Iterable[float], /
    ) -> Iterator[TravelView]:
        from local_server.travel.replay.fork import views_at

        return views_at(recording, seat, times)

    def recorded_engine(
        self, recording: Recording[Event], seat: int, at: float, /
    ) -> RecordedTravel:
        from local_server.travel.replay.fork import RecordedTravel

        return RecordedTravel(recording, seat, at)

    def time_of(self, view: TravelView) -> float:
        return view.time

    def score_so_far(self, view: TravelView) -> float:
        from optimizers.travel.score import score

        return score(0, view).score

    def read_original(self, file: File) -> Recording[Event] | None:
        from protocol.travel.agentware_log import read_agentware_log
        from protocol.travel.original_log import read_original_log

        return read_original_log(file) or read_agentware_log(file)

    def warm_up(self) -> None:
        from protocol.chance import stream

        view, rng = self.new_engine(0, STANDARD).view(0), stream(0, "warm-up")
        roxybot = partial(self.strategies["roxybot"], rng, method="saa")
        self.score_so_far(view)
        roxybot(scenarios=2).decide(view)
        roxybot(scenarios=1, hotels="tatonnement").decide(view)
        self.strategies["walverine"](tickets=False).decide(view)
        self.strategies["champion"](rng, scenarios=2).decide(view)

    def client(
        self, login: Login, recorder: Recorder[TravelView, Event], retry: float | None = None, /
    ) -> Client:
        from agent.travel.live.client import Client

        return Client(login, recorder, retry)

    def screen(self) -> TravelScreen:
        from agent.travel.live.screen import TravelScreen

        return TravelScreen()

    def json_form(self) -> TravelJson:
        from protocol.travel.json_form import TravelJson

        return TravelJson()

    def front_end(self, hosting: Hosting[Rules]) -> NewFrontEnd:
        from local_server.travel.front_end.server import TravelServer

        return partial(TravelServer, hosting)

    def load_history(self, place: Place | None) -> TicketHistory:
        from local_server.travel.replay.price_history import load_history
        from predictors.travel.history_file import default_history

        return default_history() if place is None else load_history(place)

    def learn(self, history: object, events: Sequence[Event]) -> TicketHistory:
        from predictors.travel.tickets import TicketHistory

        assert isinstance(history, TicketHistory)
        return history.with_game(events)


GAME = Travel()
