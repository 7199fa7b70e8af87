"""What is kept of a game that has ended, beside its journal. A failure costs one warning."""

import asyncio
import gzip
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from protocol.errors import TacError
from protocol.files import write_new
from protocol.log import log

# An SCM log takes seconds, and several at once would leave the running games little of Python.
_SLOW = ThreadPoolExecutor(1)


def write_original_log(journal: Path, suffix: str, lines: Iterable[bytes]) -> None:
    write_new(journal.parent, journal.stem, suffix, gzip.compress(b"".join(lines), 6))


def keep(what: str, write: Callable[[], None], slow: bool = False) -> asyncio.Future[None]:
    """Write it on a thread."""

    def attempt() -> None:
        try:
            write()
        except TacError as error:
            log.warning(f"{error} {what} is lost.")
        except Exception:
            log.exception(f"{what} is lost.")

    return asyncio.get_running_loop().run_in_executor(_SLOW if slow else None, attempt)
