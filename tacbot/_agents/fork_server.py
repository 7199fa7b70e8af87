"""Starts isolated agents quickly on Linux, as forks of a process that has loaded the libraries.

That process never holds a game that is being played, or any agent's code.
"""

import contextlib
import gc
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import traceback
from typing import IO, NoReturn

from optimizers.kernels.listeners import COMPILING
from protocol.errors import TacError
from protocol.terminal import announce_compilation
from tacbot._agents import isolated_main
from tacbot._agents.interpreter import environment, python_command
from tacbot._games.game import Game

MAX_REQUEST = 1 << 16


class _Server:
    def __init__(self) -> None:
        self._link, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self.process = subprocess.Popen(
                python_command(__name__),
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                env=environment(),
                start_new_session=True,
            )
        self._lock, self.dismissed = threading.Lock(), False

    def ask(self, request: object, descriptors: tuple[int, ...] = ()) -> int | None:
        """None if it has gone."""
        with self._lock:
            try:
                socket.send_fds(self._link, [pickle.dumps(request)], descriptors)
                return int(self._link.recv(32))
            except (OSError, ValueError):
                return None

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self._link.close()


class Forked:
    """It stands in for a `Popen`."""

    def __init__(self, server: _Server, pid: int, pipes: tuple[int, int, int]) -> None:
        self._server, self.pid = server, pid
        self.stdin: IO[bytes] | None = os.fdopen(pipes[0], "wb")
        self.stdout: IO[bytes] | None = os.fdopen(pipes[1], "rb")
        self.stderr: IO[bytes] | None = os.fdopen(pipes[2], "rb")

    def wait(self) -> int:
        status = self._server.ask(self.pid)
        return -signal.SIGKILL if status is None else status


class ForkServer:
    """It starts when needed, and ends with the outermost `with` block or with this process."""

    def __init__(self) -> None:
        self._server: _Server | None = None
        self._lock, self._blocks = threading.Lock(), 0

    def fork(self, game: Game, to_play: bool) -> Forked:
        for _ in range(2):
            with self._lock:
                server = self._server = self._server or _Server()
            (views, to_views), (answers, to_answers), (errors, to_errors) = (
                os.pipe() for _ in range(3)
            )
            pid = server.ask((game, to_play), theirs := (views, to_answers, to_errors))
            ours = to_views, answers, errors
            for descriptor in theirs if pid else theirs + ours:
                os.close(descriptor)
            if pid:
                return Forked(server, pid, ours)
            with self._lock:
                server.close()
                self._server = None if self._server is server else self._server
                if server.dismissed:
                    break
        raise TacError("The process that starts isolated agents has ended.")

    def __enter__(self) -> None:
        with self._lock:
            self._blocks += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._blocks -= 1
            if self._server and not self._blocks:
                self._server.dismissed = True
                self._server.close()
                self._server = None


FORK_SERVER = ForkServer()


def main() -> None:
    """A request is a game, for a new process, or the id of one, for its exit status."""
    link, ready = socket.socket(fileno=os.dup(0)), set[tuple[str, bool]]()
    COMPILING.add(lambda _: announce_compilation())
    with contextlib.suppress(ConnectionError):
        while (received := socket.recv_fds(link, MAX_REQUEST, 3))[0]:
            request, descriptors = pickle.loads(received[0]), received[1]
            if isinstance(request, int):
                link.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(request, 0)[1]))
                continue
            game, to_play = request
            if (game.name, to_play) not in ready:
                ready.add((game.name, to_play))
                _get_ready(game, to_play)
            if not (pid := os.fork()):
                link.close()
                _become_agent(descriptors)
            os.setpgid(pid, pid)
            for descriptor in descriptors:
                os.close(descriptor)
            link.send(b"%d" % pid)


def _get_ready(game: Game, to_play: bool) -> None:
    isolated_main.import_for(game)
    if to_play:
        game.warm_up()
    gc.collect()
    gc.freeze()  # or each fork's first collection would copy every page


def _become_agent(descriptors: list[int]) -> NoReturn:
    try:
        for standard, descriptor in enumerate(descriptors):
            os.dup2(descriptor, standard)
            os.close(descriptor)
        isolated_main.main()
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    sys.stderr.flush()
    os._exit(0)
