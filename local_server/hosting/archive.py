"""What is kept of a game that has ended, beside its journal. A failure costs one warning."""

import asyncio
import gzip
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import structlog

from protocol.errors import TacError
from protocol.files import create_new, unwritable
from protocol.journal import Header, Journal, stream_events

log = structlog.get_logger()

# An SCM log takes seconds, and several at once would leave the running games little of Python.
_SLOW = ThreadPoolExecutor(1)


class OriginalLog(NamedTuple):
    """How a game's original server records it."""

    suffix: str
    write: Callable[[Header, Sequence[int], Iterable[Any]], Iterator[bytes]]
    events: Any  # the union of a journal's lines


def write_original_log(form: OriginalLog, journal: Journal, agents: Sequence[int]) -> None:
    path, file = create_new(journal.path.parent, journal.path.stem, form.suffix)
    try:
        with file, gzip.GzipFile(fileobj=file, mode="wb", compresslevel=6) as packed:
            packed.writelines(
                form.write(journal.header, agents, stream_events(journal.path, form.events))
            )
    except OSError as error:
        raise unwritable(path, error) from None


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
