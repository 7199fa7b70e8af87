"""TAC Travel, as shared code knows it. The network's parts are imported late, as they are slow."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from agent.travel.learning import TravelLearning
from agent.travel.strategies.bundled import STRATEGIES
from agent.travel.strategies.champion.strategy import Champion
from agent.travel.strategies.roxybot import RoxyBot
from agent.travel.strategies.walverine import Walverine
from local_server.travel.engine.engine import TravelEngine
from local_server.travel.engine.score_parts import MEANINGS
from local_server.travel.engine.variates import SLOPES
from local_server.travel.replay.fork import RecordedTravel, views_at
from local_server.travel.replay.price_history import load_history
from local_server.travel.replay.replay import TravelReplay
from optimizers.travel.score import score
from predictors.travel.history_file import default_history
from predictors.travel.tickets import TicketHistory
from protocol.chance import stream
from protocol.clock import minutes
from protocol.files import File, Place
from protocol.journal import Recording
from protocol.travel.agentware_log import read_agentware_log
from protocol.travel.events import Event
from protocol.travel.json_form import TravelJson
from protocol.travel.log_writer import SUFFIX
from protocol.travel.original_log import read_original_log
from protocol.travel.rules import STANDARD, Rules
from protocol.travel.view import TravelDecision, TravelView
from protocol.travel.wire import PORT
from tacbot._games.game import Game

if TYPE_CHECKING:
    from agent.live.link import Login
    from agent.live.recorder import Recorder
    from agent.travel.live.client import Client
    from agent.travel.live.screen import TravelScreen
    from local_server.hosting.live_game import Hosting
    from local_server.network.listening import NewFrontEnd


class Travel(Game[TravelView, TravelDecision, Event, Rules]):
    name, title, port = "travel", "TAC Travel", PORT
    rules, events, strategies = Rules, Event, STRATEGIES
    default_field = ("roxybot", "dummy")
    uses_history, unit, slopes = True, "points", SLOPES
    new_engine, replay, part_meanings = TravelEngine, TravelReplay, MEANINGS
    in_words, views_at = staticmethod(minutes), staticmethod(views_at)
    recorded_engine, learning = RecordedTravel, TravelLearning()
    views_hold_the_past = True
    log_suffix, agentware_config = SUFFIX, ("agent.conf", ("host", "port", "agent", "password"))

    def time_of(self, view: TravelView) -> float:
        return view.time

    def score_so_far(self, view: TravelView) -> float:
        return score(0, view).score

    def read_original(self, file: File) -> Recording[Event] | None:
        return read_original_log(file) or read_agentware_log(file)

    def warm_up(self) -> None:
        view, rng = TravelEngine(0, STANDARD).view(0), stream(0, "warm-up")
        score(0, view)
        RoxyBot(rng, scenarios=2, method="saa").decide(view)
        RoxyBot(rng, scenarios=1, method="saa", hotels="tatonnement").decide(view)
        Walverine(tickets=False).decide(view)
        Champion(rng, scenarios=2).decide(view)

    def client(
        self, login: Login, recorder: Recorder[TravelView, Event], retry: float | None = None, /
    ) -> Client:
        from agent.travel.live.client import Client

        return Client(login, recorder, retry)

    def screen(self) -> TravelScreen:
        from agent.travel.live.screen import TravelScreen

        return TravelScreen()

    def json_form(self) -> TravelJson:
        return TravelJson()

    def front_end(self, hosting: Hosting[Rules]) -> NewFrontEnd:
        from local_server.travel.front_end.server import TravelServer

        return partial(TravelServer, hosting)

    def load_history(self, place: Place | None) -> TicketHistory:
        return default_history() if place is None else load_history(place)

    def learn(self, history: object, events: Sequence[Event]) -> TicketHistory:
        assert isinstance(history, TicketHistory)
        return history.with_game(events)


GAME = Travel()
