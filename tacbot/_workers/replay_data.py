"""Makes a replay's page data in a worker, so that a server's running games never wait for it."""

import asyncio
import contextlib
import gc
from functools import partial
from pathlib import Path

from local_server.replay.page_data import page_data
from local_server.viewer.page import pack
from protocol.errors import TacError
from tacbot._games.names import game_named
from tacbot._games.recordings import open_replay
from tacbot._workers.worker import Worker, WorkerLost

# The largest real log takes some seconds, on a machine that has nothing better to do.
PATIENCE_SECONDS = 300


async def page_data_in_worker(path: Path) -> bytes:
    def fetch() -> bytes:
        with contextlib.closing(worker):
            return worker.run(partial(_packed_data, path))

    try:
        worker = Worker(low_priority=True)
    except OSError as error:
        raise TacError(f"The server cannot open games now: {error.strerror}.") from None
    try:
        return await asyncio.wait_for(asyncio.to_thread(fetch), PATIENCE_SECONDS)
    except TimeoutError:
        raise TacError(f"{path}: takes too long to open. Try `tacbot replay` on it.") from None
    except (WorkerLost, RuntimeError):
        raise TacError(f"{path}: could not be opened. `tacbot replay` may tell why.") from None
    finally:
        worker.kill()


def _packed_data(path: Path) -> bytes:
    gc.disable()
    played = open_replay(path)
    data = page_data(played, game_named(played.recording.header.game).title)
    return pack(data | {"seed": None})  # whether a seed may be told is for the server to say
