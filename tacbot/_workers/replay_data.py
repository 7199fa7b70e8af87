"""Makes a film in a process of its own, so that a server's running games never wait for it."""

import asyncio
import contextlib
import gc
import os
import subprocess
import sys
from pathlib import Path

from protocol.errors import TacError

# The largest real log takes some seconds, on a machine that has nothing better to do.
PATIENCE_SECONDS = 300
BAD_INPUT = 2


async def page_data_in_worker(path: Path) -> bytes:
    paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    try:
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", __name__, path),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),  # on Windows
        )
    except OSError as error:
        raise TacError(f"The server cannot open games now: {error.strerror}.") from None
    try:
        async with asyncio.timeout(PATIENCE_SECONDS):
            told, _ = await process.communicate()
    except TimeoutError:
        raise TacError(f"{path}: takes too long to open. Try `tacbot replay` on it.") from None
    finally:
        with contextlib.suppress(ProcessLookupError):
            process.kill()
        await process.wait()
    if process.returncode == BAD_INPUT:
        raise TacError(told.decode())
    if process.returncode:
        raise TacError(f"{path}: could not be opened. `tacbot replay` may tell why.")
    return told


def _main(path: Path) -> None:
    gc.disable()
    if sys.platform != "win32":
        os.nice(10)
    from local_server.replay.page_data import page_data
    from local_server.viewer.page import pack
    from tacbot._games.names import game_named
    from tacbot._games.recordings import open_replay

    try:  # whether a seed may be told is for the server to say
        played = open_replay(path)
        title = game_named(played.recording.header.game).title
        told, status = pack(page_data(played, title) | {"seed": None}), 0
    except TacError as error:
        told, status = str(error).encode(errors="replace"), BAD_INPUT
    sys.stdout.buffer.write(told)
    sys.stdout.flush()
    os._exit(status)  # freeing a game's events would only keep the spectator waiting


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
