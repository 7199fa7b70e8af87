"""Serves `connect --web` from a worker of low priority, so that no page can hold up a bid."""

import asyncio
import contextlib
import queue
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

from local_server.replay.page_data import page_data
from local_server.viewer.own_seat import FAREWELL_SECONDS, ClientState, OwnSeat
from protocol.errors import TacError
from tacbot._games.names import game_named
from tacbot._games.recordings import open_replay
from tacbot._workers.worker import Worker
from tacbot._workers.worker_main import hear, tell


class SeatPage:
    """The client only puts its state in a queue, which a thread passes on."""

    def __init__(self, game: str, user: str, server: str, port: int) -> None:
        """Raises TacError if it cannot listen on that port."""
        self._state, self._news = ClientState(user, server), queue.SimpleQueue[ClientState | None]()
        self._worker = Worker(low_priority=True)
        self._messenger = threading.Thread(target=self._pass_on, daemon=True)
        try:
            self._worker.send(partial(_serve, game, self._state, port))
            self.url: str = self._worker.receive()
        except BaseException:
            self._worker.close()
            raise
        self._messenger.start()

    def note_journal(self, journal: Path) -> None:
        self._tell(replace(self._state, journal=str(journal)))

    def note_trouble(self, trouble: str | None) -> None:
        state = self._state
        breaks = state.breaks + (state.connected and trouble is not None)
        self._tell(
            replace(state, connected=not trouble, trouble=trouble or state.trouble, breaks=breaks)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.closing(self._worker):
            self._tell(replace(self._state, connected=False, stopped=True))
            self._news.put(None)
            self._messenger.join(FAREWELL_SECONDS)

    def _tell(self, state: ClientState) -> None:
        self._state = state
        self._news.put(state)

    def _pass_on(self) -> None:
        for state in iter(self._news.get, None):
            self._worker.send(state)
        with contextlib.suppress(TacError, RuntimeError):  # a page that has failed costs no game
            self._worker.receive()


def _serve(game: str, state: ClientState, port: int) -> None:
    seat = OwnSeat(state, lambda journal: page_data(open_replay(journal), game_named(game).title))

    def listen_to_the_client() -> None:
        while not seat.state.stopped:
            seat.state = hear()

    threading.Thread(target=listen_to_the_client, daemon=True).start()
    asyncio.run(seat.serve(game, port, tell))
