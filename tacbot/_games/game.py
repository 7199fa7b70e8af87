"""All that the shared commands know of a game. A new game is one more subclass."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from protocol.errors import BadInput
from protocol.files import Place

if TYPE_CHECKING:
    from agent.live.link import Login
    from agent.live.recorder import PlayedGame, Recorder
    from agent.live.screen import LiveScreen
    from local_server.hosting.live_game import Hosting
    from local_server.match import Engine
    from local_server.network.listening import NewFrontEnd
    from local_server.replay.replay import AnyReplay
    from protocol.files import File
    from protocol.journal import Recording
    from protocol.results import SeatResult
    from protocol.strategy import Strategy

# The seconds that one decision may take: two SCM days, or half the time between two hotel closings.
TURN_LIMIT = 30.0


class LiveClient(Protocol):
    async def play(
        self, strategy: Strategy[Any, Any], seed: int | None = None
    ) -> PlayedGame[Any, Any]: ...


class Game(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    port: ClassVar[int]  # the usual one
    rules: ClassVar[type[Any]]  # they have `agents`, and a `length` in the game's unit of time
    events: ClassVar[Any]  # the union of a journal's lines
    default_field: ClassVar[tuple[str, ...]]  # the first is also the default strategy
    uses_history: ClassVar[bool] = False
    replay_compiles: ClassVar[bool] = True  # its replay runs kernels
    unit: ClassVar[str]  # of a score
    slopes: ClassVar[
        Mapping[str, float]
    ] = {}  # what one unit of each of `variates` adds to a score

    @property
    @abstractmethod
    def strategies(self) -> Mapping[str, Callable[..., Any]]:
        """The bundled ones, by name."""

    @abstractmethod
    def new_engine(self, seed: int, rules: Any) -> Engine[Any, Any]: ...

    @abstractmethod
    def results(self, names: Sequence[str], engine: Any) -> list[SeatResult]:
        """Of a game that is over."""

    @abstractmethod
    def parts(self, engine: Any, seat: int) -> dict[str, float]:
        """Where a final score came from. They add up to it."""

    def variates(self, engine: Any, seat: int) -> dict[str, float]:
        """Measures of the luck that a seat was dealt, each less its mean over all seeds."""
        return {}

    @abstractmethod
    def time_of(self, event: Any) -> float:
        """Or of a view."""

    @abstractmethod
    def in_words(self, time: float) -> str: ...

    @abstractmethod
    def complaint(self, event: Any) -> tuple[int, str] | None:
        """The seat and the words, if the event says that a strategy's wish was not carried out."""

    def is_refusal(self, complaint: str) -> bool:
        """Whether the strategy asked for nonsense, and was not just overtaken by the market."""
        return True

    @abstractmethod
    def warm_up(self) -> None:
        """Run every kernel once, so that no compilation falls inside a live game or a benchmark."""

    @abstractmethod
    def front_end(self, hosting: Hosting[Any]) -> NewFrontEnd: ...

    @abstractmethod
    def client(
        self, login: Login, recorder: Recorder[Any, Any], retry: float | None = None
    ) -> AbstractAsyncContextManager[LiveClient]:
        """Logged in for the length of the block. It seeks an absent server for `retry` seconds."""

    @abstractmethod
    def screen(self) -> LiveScreen[Any]: ...

    @abstractmethod
    def read_original(self, file: File) -> Recording[Any] | None:
        """A log of the game's original server, or None for a file of another kind."""

    @abstractmethod
    def replay(self, recording: Recording[Any]) -> AnyReplay:
        """Raises BadInput if the record makes no sense."""

    def load_history(self, place: Place | None) -> object:
        """What strategies that take a `history` are given. None leaves them their default."""
        if place is not None:
            raise BadInput(f"{self.title} uses no price history.")
        return None

    def learn(self, history: object, events: Sequence[Any]) -> object:
        """The history with one more game."""
        return history
