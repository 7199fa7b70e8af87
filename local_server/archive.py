"""What is kept of a game that has ended, beside its journal. A failure costs one warning."""

import gzip
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import structlog

from protocol.errors import TacError
from protocol.files import create_new, unwritable
from protocol.journal import Header, Journal, stream_events

log = structlog.get_logger()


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


def attempt(what: str, write: Callable[..., None], *arguments: object) -> None:
    try:
        write(*arguments)
    except TacError as error:
        log.warning(f"{error} {what} is lost.")
    except Exception:
        log.exception(f"{what} is lost.")
