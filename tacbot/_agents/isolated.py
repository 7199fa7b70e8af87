"""`--isolate`: a user's Python agent in a process of its own, which is shown only its views.

Views go there pickled. Decisions come back as JSON, since reading a pickle can run its code.
"""

import os
import pickle
import subprocess
import sys
from dataclasses import dataclass, replace
from functools import cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from protocol.errors import BadInput
from protocol.json_form import Table
from tacbot._agents.agent_file import Unloadable, read_agent_file
from tacbot._agents.agent_process import AgentFailed, AgentProcess, Child, Limits
from tacbot._agents.fork_server import FORK_SERVER
from tacbot._agents.hand_in import HandIn
from tacbot._agents.interpreter import environment, import_path, python_command
from tacbot._agents.isolated_main import Setup
from tacbot._agents.names import (
    Agent,
    Recipe,
    file_named_by,
    find,
    hand_in_named_by,
    is_bundled,
    other_game,
)
from tacbot._agents.packing import PackedAgent, digest_of_file, pack
from tacbot._agents.program import is_program
from tacbot._agents.remote import Launcher, Remote, next_table
from tacbot._games.game import Game
from tacbot._games.names import GAMES, game_named

# Loading the libraries takes seconds, and a fork milliseconds. On macOS a fork is not safe.
CAN_FORK = sys.platform == "linux"


@dataclass(frozen=True, kw_only=True)
class Isolated(Launcher):
    agent: PackedAgent

    def __call__(self, seed: int, history: object, limits: Limits) -> Remote:
        return _Running(self, seed, history, limits)

    def start(
        self, seed: int | None, history: object, limits: Limits
    ) -> tuple[AgentProcess, Table]:
        """Once the agent is made, or with no seed just loaded. The table says how that went."""
        process = AgentProcess(_new_python(self.game, seed is not None), limits, self.echo)
        here = self.folder if self.folder and Path(self.folder).is_dir() else str(Path.cwd())
        setup = Setup(self.game, self.agent, seed, history, here, import_path(), dict(os.environ))
        try:
            process.send(pickle.dumps(setup))
            next_table(process, timed=False)  # what it has done so far is not the agent's doing
            return process, next_table(process)
        except BaseException:
            process.end(0)
            raise


class _Running(Remote):
    def __init__(self, launcher: Isolated, seed: int, history: object, limits: Limits) -> None:
        self._launcher, self._arguments = launcher, (seed, history, limits)
        super().__init__(launcher.game)

    def _start(self) -> AgentProcess:
        try:
            process, answer = self._launcher.start(*self._arguments)
        except AgentFailed as failure:
            if not failure.from_outside:
                raise
            process, answer = self._launcher.start(*self._arguments)
        if not answer:
            return process
        process.end(wait=True)
        cause = AgentFailed(str(text), "unmade") if (text := answer.get("traceback")) else None
        raise BadInput(str(answer.get("why"))) from cause

    def _ask(self, view: Any, first: bool) -> Table:
        self._process.send(pickle.dumps(view))
        answer = next_table(self._process)
        if "raised" in answer:
            raise AgentFailed(str(answer["raised"]), "raised")
        if "refused" in answer:
            raise AgentFailed(str(answer["refused"]), "refused")
        return answer


def find_isolated(game: Game, agent: Agent, limits: Limits, echo: bool = True) -> Recipe:
    """As `find` does, but none of a user's code runs in this process."""
    if isinstance(agent, str | PathLike):
        name = fspath(agent).strip()
        hand_in = hand_in_named_by(name) or HandIn(name)
        if is_bundled(game, name) or is_program(hand_in.spec):
            return find(game, name)
        path, folder = file_named_by(hand_in.spec), hand_in.folder
        file = read_agent_file(path) if path else None
        packed = PackedAgent(hand_in.spec, digest_of_file(file) if file else "", file)
    else:
        packed, folder = pack(find(game, agent)), None
        name = packed.name
    place = str(folder.resolve()) if folder else None
    launcher = Isolated(game=game, digest=packed.digest, folder=place, echo=echo, agent=packed)
    try:
        process, answer = launcher.start(None, None, limits)
    except AgentFailed as failure:
        raise Unloadable(f"{packed.name} does not load. {in_one_line(failure)}") from None
    process.end(wait=True)
    if (own := str(answer.get("game"))) in GAMES:
        raise other_game(f"{name} does not play {game.title}.", game_named(own))
    if "why" in answer:
        raise (Unloadable if answer.get("unloadable") else BadInput)(str(answer["why"]))
    return Recipe(
        name, replace(launcher, digest=packed.digest or str(answer.get("digest"))), {}, "process"
    )


def in_one_line(failure: AgentFailed) -> str:
    """The reason first, and then what led up to it."""
    *before, why = str(failure).split("\n")
    return " ".join([why, *" ".join(before).split()])


def _new_python(game: Game, to_play: bool) -> Child:
    from tacbot._agents.process_tree import OWN_GROUP

    if CAN_FORK:
        return FORK_SERVER.fork(game, to_play)
    if to_play:
        _compile_kernels(game.name)
    command, pipe = python_command("tacbot._agents.isolated_main"), subprocess.PIPE
    return subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment(), **OWN_GROUP
    )


@cache
def _compile_kernels(game: str) -> None:
    """Into the cache on disk, or a first compilation would count as an agent's thinking."""
    game_named(game).warm_up()
