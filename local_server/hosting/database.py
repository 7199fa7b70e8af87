"""The server's SQLite files, which commands can change while it runs."""

import contextlib
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from protocol.errors import BadInput, TacError
from protocol.files import make_folder, unwritable
from protocol.journal import check_version

WAIT_FOR_LOCK = 10  # seconds


@dataclass(frozen=True)
class Layout:
    """One kind of file."""

    holds: str
    mark: bytes  # SQLite's application id
    version: int
    tables: tuple[str, ...]
    mode: int = 0o666
    # The tables that later versions added: the version, the name and the columns of each.
    added: tuple[tuple[int, str, str], ...] = ()


@contextlib.contextmanager
def transaction(path: Path, layout: Layout, write: bool = False) -> Iterator[sqlite3.Connection]:
    """Writing makes a file that is missing. Reading takes it for empty, and leaves it so."""
    try:
        if write and not path.exists():
            make_folder(path.parent)
            path.touch(layout.mode)
        blank = not write and not (path.exists() and path.stat().st_size)
        source = ":memory:" if blank else path
        database = sqlite3.connect(source, timeout=WAIT_FOR_LOCK, isolation_level=None)
        with contextlib.closing(database), database:
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            prepare(database, path, layout)
            if write:
                upgrade(database, layout)
            yield database
    except OSError as error:
        raise unwritable(path, error) from None
    except sqlite3.OperationalError as error:
        raise (BadInput if path.is_dir() else TacError)(f"{path}: {error}.") from None
    except sqlite3.DatabaseError as error:
        raise BadInput(f"{path}: is damaged, or does not hold {layout.holds}: {error}.") from None


def prepare(database: sqlite3.Connection, path: Path, layout: Layout) -> None:
    """Lay out a new database, or check that an old one is of this kind and a known version."""

    def number(query: str) -> int:
        return int(database.execute(query).fetchone()[0])

    mark = int.from_bytes(layout.mark)
    if not number("SELECT count(*) FROM sqlite_master"):
        stamps = f"PRAGMA application_id = {mark}", f"PRAGMA user_version = {layout.version}"
        added = (f"CREATE TABLE {name} ({columns})" for _, name, columns in layout.added)
        for statement in (*layout.tables, *added, *stamps):
            database.execute(statement)
    if number("PRAGMA application_id") != mark:
        raise BadInput(f"{path}: is a database of another kind, and does not hold {layout.holds}.")
    check_version(path, number("PRAGMA user_version"), layout.version)
    for name, columns in _lacking(database, layout):  # an old file reads as if it had them, empty
        database.execute(f"CREATE TEMP TABLE {name} ({columns})")


def upgrade(database: sqlite3.Connection, layout: Layout) -> None:
    """Before the first write to a file of an earlier version, within a transaction."""
    for _, name, _ in layout.added:
        database.execute(f"DROP TABLE IF EXISTS temp.{name}")
    for name, columns in _lacking(database, layout):
        database.execute(f"CREATE TABLE {name} ({columns})")
        database.execute(f"PRAGMA user_version = {layout.version}")


def _lacking(database: sqlite3.Connection, layout: Layout) -> list[tuple[str, str]]:
    version = database.execute("PRAGMA user_version").fetchone()[0]
    return [(name, columns) for since, name, columns in layout.added if since > version]
