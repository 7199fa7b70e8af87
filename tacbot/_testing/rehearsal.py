"""The short games of `tacbot check`, in a simulation and behind a socket."""

import asyncio
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from structlog.testing import capture_logs

from agent.live.link import Login
from agent.live.recorder import Recorder
from local_server.hosting.live_game import AnyGame, Hosting
from local_server.network.listening import serving
from protocol.errors import BadInput
from protocol.json_form import Table
from protocol.log import log
from protocol.strategy import Complaint, dismiss_all, is_missing
from tacbot._agents.agent_process import AgentFailed
from tacbot._agents.filling import filler
from tacbot._agents.names import Recipe, find
from tacbot._games.game import Game
from tacbot._testing.loopback_loop import fast_loop
from tacbot._workers.guard import Guard

HOST = "127.0.0.1"


@dataclass
class Rehearsal:
    """One game of the agent in seat 0. After so many `seconds` or `turns`, the seat falls idle."""

    game: Game
    rules: Any
    recipe: Recipe
    seed: int
    seconds: float
    turns: float
    views: list[Any] = field(default_factory=list)
    decisions: list[Table | None] = field(default_factory=list)  # without their notes
    score: float = 0.0
    cut_short: bool = False
    _starting: float = 0.0  # seconds for the first decision, which include a program's start

    def __post_init__(self) -> None:
        game, self._idle = self.game, self.game.strategies["idle"]()
        self.guard = Guard(self.recipe.name, self.seed, 0, lambda _: None, game.time_of, self._idle)

    def decide(self, view: object) -> object:
        if self.guard.thinking - self._starting > self.seconds or len(self.views) >= self.turns:
            self.cut_short = True
            return self._idle.decide(view)
        decision = self.guard.decide(view)
        table = None if is_missing(decision) else self.game.json_form().write_decision(decision)
        if not self.views:
            self._starting = min(self.guard.thinking, self.seconds)
        self.views.append(view)
        self.decisions.append(table and {k: v for k, v in table.items() if k != "notes"})
        return decision

    def simulate(self, rival: str) -> None:
        def complain(complaint: Complaint) -> None:
            if complaint.seat == 0 and complaint.refused:
                self.guard.note("refused", complaint.time, complaint.text)

        match, other = self.game.new_match(self.seed, self.rules), find(self.game, rival)
        match.engine.on_complaint = complain
        with self._seated():
            match.finish([self, *(other.make(self.seed, n) for n in range(1, self.rules.agents))])
        self.score = match.engine.results([""] * self.rules.agents)[0].score

    def play_live(self, rival: str) -> None:
        """With the real client and server, whose clock skips each wait."""
        log.ready()  # or setting it up would undo the capture
        with (
            self._seated(),
            capture_logs(),  # those of our own client and server
            tempfile.TemporaryDirectory() as out,
            ThreadPoolExecutor(1) as thread,  # the caller's may have a loop, as a notebook's has
        ):
            thread.submit(self._run_loop, rival, Path(out)).result()

    @contextmanager
    def _seated(self) -> Iterator[None]:
        try:
            self.guard.strategy = self.recipe.make(self.seed, 0)
        except AgentFailed as failure:
            self.guard.raised(0.0, failure, failure.kind)
        except BadInput as error:
            self.guard.raised(0.0, error.__cause__ or AgentFailed(str(error)), "unmade")
        try:
            yield
        finally:
            self.turns = 0  # for a live game that Ctrl-C has left running
            dismiss_all([self.guard.strategy])
        self.guard.finish(self.rules.length)

    def _run_loop(self, rival: str, out: Path) -> None:
        with asyncio.Runner(loop_factory=fast_loop) as runner:
            runner.run(self._serve_and_play(rival, out))

    async def _serve_and_play(self, rival: str, out: Path) -> None:
        game, ended = self.game, asyncio.Queue[AnyGame]()
        fill = filler(game, [find(game, rival)])
        hosting = Hosting(game, self.rules, fill, out, self.seed, ended.put_nowait, wait=4)
        async with serving(HOST) as server:
            server.ready.set()
            login = Login(HOST, await server.listen(0, game.front_end(hosting)), "check", "check")
            async with game.client(login, Recorder(out), 0) as client:
                await client.play(self)
            self.score = (await ended.get()).result().results[0].score
