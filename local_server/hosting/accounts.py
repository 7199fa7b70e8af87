"""Who may log in. The file holds a salted scrypt hash of each password."""

import hashlib
import hmac
import os
import secrets
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from local_server.hosting.database import Layout, transaction
from local_server.network.connections import MAX_NAME_LENGTH, key_of
from protocol.errors import BadInput, did_you_mean
from protocol.travel.wire.codec import has_markup

LAYOUT = Layout(
    "tacbot's accounts",
    mark=b"TACa",
    version=1,
    tables=(
        """CREATE TABLE accounts (key TEXT PRIMARY KEY, name TEXT NOT NULL,
        cost INTEGER NOT NULL, salt BLOB NOT NULL, hash BLOB NOT NULL)""",
    ),
    mode=0o600,
)
# scrypt's N, with r = 8 and p = 1. It takes 32 MB and about a tenth of a second, so that a class
# can still log in within seconds. Each account records its own, so it can be raised.
COST = 2**15
PASSWORD_LENGTHS = range(4, 201)


class Account(NamedTuple):
    name: str
    cost: int
    salt: bytes
    hash: bytes

    @classmethod
    def new(cls, name: str, password: str) -> "Account":
        salt = secrets.token_bytes(16)
        return cls(name, COST, salt, _scrypt(password, salt, COST))

    def opens_with(self, password: str) -> bool:
        """Slow."""
        return hmac.compare_digest(self.hash, _scrypt(password, self.salt, self.cost))


def password_bytes(password: str) -> bytes:
    return unicodedata.normalize("NFC", password).encode(errors="replace")


def _scrypt(password: str, salt: bytes, cost: int) -> bytes:
    return hashlib.scrypt(password_bytes(password), salt=salt, n=cost, r=8, p=1, maxmem=1 << 30)


def why_unusable(name: str, password: str) -> str | None:
    """Why the protocols or the original's log could not carry them. It shows no password."""
    if not 0 < len(name) <= MAX_NAME_LENGTH:
        return f"a name needs 1 to {MAX_NAME_LENGTH} characters"
    if odd := next((c for c in name if c in "<>&,/%" or not c.isprintable()), None):
        return f"a name cannot hold {odd!r}"
    if len(password) not in PASSWORD_LENGTHS:
        return f"a password needs {PASSWORD_LENGTHS[0]} to {PASSWORD_LENGTHS[-1]} characters"
    if "<" in password or has_markup(password) or not password.isprintable():
        return "a password cannot hold '<', a control character, or an entity such as '&amp;'"
    return None


class AccountFile:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)

    def read(self) -> dict[str, Account]:
        """By `key_of` their names, in order."""
        with transaction(self.path, LAYOUT) as database:
            rows = database.execute("SELECT key, name, cost, salt, hash FROM accounts ORDER BY key")
            return {key: Account(*account) for key, *account in rows}

    def names(self) -> list[str]:
        return [account.name for account in self.read().values()]

    def spelled(self, names: Iterable[str]) -> list[str]:
        """As their accounts have them, each once. Raises BadInput for one that has none."""
        known, found = {key_of(name): name for name in self.names()}, {}
        for name in names:
            if key_of(name) not in known:
                hint = did_you_mean(name, known)
                raise BadInput(f'{self.path}: has no account named "{name}".{hint}')
            found[key_of(name)] = known[key_of(name)]
        return list(found.values())

    def store(
        self, accounts: Iterable[Account], before_commit: Callable[[], None] = lambda: None
    ) -> None:
        """All or none. An account that exists keeps the spelling that its standings have."""
        rows = [(key_of(account.name), *account) for account in accounts]
        with transaction(self.path, LAYOUT, write=True) as database:
            database.executemany(
                "INSERT INTO accounts VALUES (?, ?, ?, ?, ?) ON CONFLICT (key) DO UPDATE "
                "SET cost = excluded.cost, salt = excluded.salt, hash = excluded.hash",
                rows,
            )
            before_commit()

    def remove(self, names: Iterable[str]) -> None:
        keys = [[key_of(name)] for name in self.spelled(names)]
        with transaction(self.path, LAYOUT, write=True) as database:
            database.executemany("DELETE FROM accounts WHERE key = ?", keys)
