"""TAC Travel, as the shared commands know it."""

from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager
from functools import partial
from types import MappingProxyType

from agent.live.link import Login
from agent.live.recorder import Recorder
from agent.travel.live.client import Client, connected
from agent.travel.live.link import PORT
from agent.travel.live.screen import TravelScreen
from agent.travel.strategies import point_bidders, scenario_bidders
from agent.travel.strategies.champion.strategy import Champion
from agent.travel.strategies.earlybird import EarlyBird
from agent.travel.strategies.lowballer import Lowballer
from agent.travel.strategies.roxybot import RoxyBot
from agent.travel.strategies.scalper import Scalper
from agent.travel.strategies.simple import Dummy, Idle
from agent.travel.strategies.walverine import Walverine
from local_server.hosting.live_game import Hosting
from local_server.network.listening import NewFrontEnd
from local_server.travel.engine.engine import TravelEngine
from local_server.travel.engine.score_parts import score_parts
from local_server.travel.engine.variates import SLOPES, control_variates
from local_server.travel.front_end.server import TravelServer
from local_server.travel.replay.price_history import load_history
from local_server.travel.replay.replay import TravelReplay
from optimizers.travel.score import score
from predictors.travel.history_file import default_history
from predictors.travel.tickets import TicketHistory
from protocol.chance import stream
from protocol.clock import minutes
from protocol.files import File, Place
from protocol.journal import Recording
from protocol.results import SeatResult
from protocol.travel.events import Event, Notice
from protocol.travel.original_log import read_original_log
from protocol.travel.results import seat_results
from protocol.travel.rules import STANDARD, Rules
from protocol.travel.view import TravelView
from tacbot._games.game import Game


class Travel(Game):
    name, title, port = "travel", "TAC Travel", PORT
    rules, events = Rules, Event
    strategies = MappingProxyType(
        {
            "champion": Champion,
            "roxybot": RoxyBot,
            "dummy": Dummy,
            "idle": Idle,
            "independent": point_bidders.Independent,
            "straightmv": point_bidders.StraightMV,
            "firstbot": point_bidders.FirstBot,
            "roxybot-2000": point_bidders.RoxyBot2000,
            "roxybot-2000-star": point_bidders.RoxyBot2000Star,
            "straightmu": scenario_bidders.StraightMU,
            "averagemu": scenario_bidders.AverageMU,
            "targetmu": scenario_bidders.TargetMU,
            "targetmu-star": scenario_bidders.TargetMUStar,
            "bidevaluator": scenario_bidders.BidEvaluator,
            "bidevaluator-star": scenario_bidders.BidEvaluatorStar,
            "saabottom": scenario_bidders.SaaBottom,
            "saatop": scenario_bidders.SaaTop,
            "walverine": Walverine,
            "earlybird": EarlyBird,
            "lowballer": Lowballer,
            "scalper": Scalper,
        }
    )
    default_field = ("roxybot", "dummy")
    uses_history, unit, slopes = True, "points", SLOPES

    def new_engine(self, seed: int, rules: Rules) -> TravelEngine:
        return TravelEngine(seed, rules)

    def results(self, names: Sequence[str], engine: TravelEngine) -> list[SeatResult]:
        return seat_results(names, engine.scores)

    def parts(self, engine: TravelEngine, seat: int) -> dict[str, float]:
        return score_parts(engine.account(seat), engine.scores[seat])

    def variates(self, engine: TravelEngine, seat: int) -> dict[str, float]:
        return control_variates(engine.world, engine.rules, seat)

    def time_of(self, event: Event) -> float:
        return event.time

    def in_words(self, time: float) -> str:
        return minutes(time)

    def complaint(self, event: Event) -> tuple[int, str] | None:
        return (event.seat, event.text) if isinstance(event, Notice) else None

    def is_refusal(self, complaint: str) -> bool:
        return " refused: " in complaint

    def warm_up(self) -> None:
        view, rng = TravelEngine(0, STANDARD).view(0), stream(0, "warm-up")
        score(0, view)
        RoxyBot(rng, scenarios=2, method="saa").decide(view)
        RoxyBot(rng, scenarios=1, method="saa", hotels="tatonnement").decide(view)
        Walverine(tickets=False).decide(view)
        Champion(rng, scenarios=2).decide(view)

    def front_end(self, hosting: Hosting[Rules]) -> NewFrontEnd:
        return partial(TravelServer, hosting)

    def client(
        self, login: Login, recorder: Recorder[TravelView, Event], retry: float | None = None
    ) -> AbstractAsyncContextManager[Client]:
        return connected(login, recorder, retry)

    def screen(self) -> TravelScreen:
        return TravelScreen()

    def read_original(self, file: File) -> Recording[Event] | None:
        return read_original_log(file)

    def replay(self, recording: Recording[Event]) -> TravelReplay:
        return TravelReplay(recording)

    def load_history(self, place: Place | None) -> TicketHistory:
        return default_history() if place is None else load_history(place)

    def learn(self, history: object, events: Sequence[Event]) -> TicketHistory:
        assert isinstance(history, TicketHistory)
        return history.with_game(events)


GAME = Travel()
