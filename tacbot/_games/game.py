"""All that shared code knows of a game. Each game has one subclass, which lists its parts."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, cast

from typing_extensions import TypeVar

from protocol.errors import BadInput

if TYPE_CHECKING:
    from agent.live.link import Login
    from agent.live.recorder import PlayedGame, Recorder
    from agent.live.screen import LiveScreen
    from local_server.hosting.live_game import Hosting
    from local_server.match import Engine, Match
    from local_server.network.listening import NewFrontEnd
    from local_server.replay.replay import HasLength, Replay
    from protocol.files import File, Place
    from protocol.journal import Recording
    from protocol.json_form import JsonForm
    from protocol.strategy import Strategy

# The seconds that one decision may take: two SCM days, or half the time between two hotel closings.
TURN_LIMIT = 30.0
# `tacbot check` allows what a live Travel game does: the time between two moves of the fares.
CHECK_TURN_LIMIT = 10.0
# In MB, for an agent in a process of its own. It leaves room for a neural network's library.
MEMORY_LIMIT = 2048.0

# A bare `Game` is one that was chosen by name, while the program runs.
View = TypeVar("View", default=Any)
Decision = TypeVar("Decision", default=Any)
Event = TypeVar("Event", default=Any)
Rules = TypeVar("Rules", bound="HasLength", default=Any)


class LiveClient(Protocol[View, Event]):
    async def play(
        self, strategy: Strategy[View, Any], seed: int | None = None
    ) -> PlayedGame[View, Event]: ...


Seen = TypeVar("Seen", contravariant=True)


class Learning(Protocol[Seen, Decision]):
    """A game as arrays. An action adjusts a planner's decisions for one step. Zeros do not."""

    planner: str  # the default one
    actions: Sequence[str]  # what each number means

    def step_length(self, rules: Any) -> int: ...

    def observe(self, view: Seen) -> Sequence[float]:
        """Nothing in it may depend on what rivals did at that same instant."""

    def adjust(self, decision: Decision, view: Seen, action: Sequence[float]) -> Decision: ...


class Game(ABC, Generic[View, Decision, Event, Rules]):
    name: ClassVar[str]
    title: ClassVar[str]
    unit: ClassVar[str]  # of a score
    rules: type[Rules]  # a struct with `agents`, and a `length` in the game's unit of time
    events: ClassVar[Any]  # the union of a journal's lines
    default_field: ClassVar[tuple[str, ...]]  # the first is also the default strategy
    part_meanings: ClassVar[Mapping[str, str]] = {}  # of the engine's `parts` of a score
    has_days: ClassVar[bool] = False  # `--days` sets the rule of that name
    uses_history: ClassVar[bool] = False
    port: ClassVar[int]  # the usual one
    views_hold_the_past: ClassVar[bool] = False  # so a strategy can join late and miss nothing
    log_suffix: ClassVar[str] = ""  # of the original server's logs
    # The name of AgentWare's file, and its keys for the host, the port, the name and the password.
    agentware_config: ClassVar[tuple[str, Sequence[str]]]

    @property
    @abstractmethod
    def strategies(self) -> Mapping[str, Callable[..., Strategy[View, Decision]]]:
        """The bundled ones, by name. One is called `idle`, and does nothing."""

    @abstractmethod
    def new_engine(self, seed: int, rules: Rules) -> Engine[View, Event]: ...

    @abstractmethod
    def replay(self, recording: Recording[Event]) -> Replay[View, Event, Rules]:
        """Raises BadInput if the record makes no sense."""

    @abstractmethod
    def time_of(self, view: View) -> float: ...

    @abstractmethod
    def in_words(self, time: float, /) -> str: ...

    def new_match(self, seed: int, rules: Rules) -> Match[View, Event]:
        from local_server.match import Match

        return Match(self.new_engine(seed, rules), seed)

    def load_rules(self, given: Rules | Place | None, days: int | None = None) -> Rules:
        from protocol.settings import changed, read_settings

        rules: Any = given or self.rules()
        if isinstance(rules, str | PathLike):
            rules = read_settings(Path(rules), cast(Any, self.rules))
        if not issubclass(type(rules), self.rules):
            raise BadInput(f"Those rules are not for {self.title}.")
        if days is not None and not self.has_days:
            raise BadInput(f"--days is for SCM. The length of {self.title} is set by --rules.")
        return cast(Rules, changed(rules, {} if days is None else {"days": days}))

    # A game need not have the parts below.

    def warm_up(self) -> None:
        """Run every kernel once, so that no compilation falls inside a live game or a benchmark."""

    @property
    def slopes(self) -> Mapping[str, float]:
        """What one unit of each of the engine's `variates` adds to a score."""
        return {}

    def json_form(self) -> JsonForm[View, Decision]:
        raise BadInput(f"{self.title} cannot be played from another process.")

    def read_original(self, file: File) -> Recording[Event] | None:
        """A log of the game's original server, or None for a file of another kind."""
        return None

    def load_history(self, place: Place | None) -> object:
        """What strategies that take a `history` are given. None leaves them their default."""
        if place is not None:
            raise BadInput(f"{self.title} uses no price history.")
        return None

    def learn(self, history: object, events: Sequence[Event]) -> object:
        """The history with one more game."""
        return history

    def score_so_far(self, view: View) -> float:
        """What the seat would score if the game ended now."""
        raise self._lacks("running scores")

    def views_at(
        self, recording: Recording[Event], seat: int, times: Iterable[float], /
    ) -> Iterator[View]:
        """What a seat of the record saw at each of those times, which are in order."""
        raise self._lacks("recorded views")

    def recorded_engine(
        self, recording: Recording[Event], seat: int, at: float, /
    ) -> Engine[View, Event]:
        """It repeats the record's chance and actions, but none of that seat's from `at` on."""
        raise self._lacks("forks")

    @property
    def learning(self) -> Learning[View, Decision]:
        raise self._lacks("environments")

    def _lacks(self, what: str) -> BadInput:
        return BadInput(f"{self.title} has no {what}.")

    def front_end(self, hosting: Hosting[Any]) -> NewFrontEnd:
        raise self._not_live()

    def client(
        self, login: Login, recorder: Recorder[View, Event], retry: float | None = None, /
    ) -> AbstractAsyncContextManager[LiveClient[View, Event]]:
        """Logged in for the length of the block. It seeks an absent server for `retry` seconds."""
        raise self._not_live()

    def screen(self) -> LiveScreen[View]:
        raise self._not_live()

    def _not_live(self) -> BadInput:
        return BadInput(f"{self.title} cannot be played on a server.")
