"""Checks logins without holding up the games, and so that wrong ones lock nobody out."""

import asyncio
import hmac
import math
import secrets
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from local_server.hosting.accounts import Account, AccountFile, password_bytes
from local_server.network.connections import key_of
from protocol.clock import monotonic
from protocol.errors import TacError

# A wrong password is answered this late. For a while so is the right one, from the same address,
# or a guesser could stop waiting as soon as no answer came.
DELAY, SUSPECT_SECONDS = 1.0, 60.0
REREAD_SECONDS = 1.0  # since a command can change the accounts at any time


class Passwords:
    def __init__(self, accounts: AccountFile) -> None:
        self._file, self._reading = accounts, asyncio.Lock()
        self._accounts: dict[str, Account] = {}
        self._stale_at = -math.inf
        self._hasher = ThreadPoolExecutor(1)
        self._turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)  # so that names take turns
        # HTTP logs in again and again, so a password that was right is known by a quick hash.
        self._key, self._proven = secrets.token_bytes(32), dict[Account, bytes]()
        self._suspects: dict[tuple[str, str], float] = {}  # by address and name: until when

    async def check(self, address: str, name: str, spellings: Sequence[str]) -> str:
        try:
            account = (await self._read()).get(key_of(name))
        except TacError as error:
            raise TacError(f"{error} Nobody can log in.") from None
        if account is None:  # the name is not logged, since it may be a password in the wrong place
            await asyncio.sleep(DELAY)
            raise TacError("login refused: no such account")
        right, now = await self._opens(account, spellings), monotonic()
        if not right:
            self._suspects = {key: until for key, until in self._suspects.items() if until > now}
            self._suspects[address, account.name] = now + SUSPECT_SECONDS
        if self._suspects.get((address, account.name), now) > now:
            await asyncio.sleep(DELAY)
        if not right:
            raise TacError(f"login refused: wrong password for {account.name}")
        return account.name

    async def removed(self, names: Sequence[str]) -> list[str]:
        try:
            known = await self._read()
        except TacError:  # a file that has gone or cannot be read costs nobody a game
            return []
        return [name for name in names if known and key_of(name) not in known]

    async def _read(self) -> dict[str, Account]:
        async with self._reading:
            if monotonic() >= self._stale_at:
                self._accounts = await asyncio.to_thread(self._file.read)
                self._stale_at = monotonic() + REREAD_SECONDS
        return self._accounts

    async def _opens(self, account: Account, guesses: Sequence[str]) -> bool:
        loop = asyncio.get_running_loop()
        async with self._turns[account.name]:
            for guess in guesses:
                if account in self._proven:
                    if hmac.compare_digest(self._proven[account], self._quick_hash(guess)):
                        return True
                elif await loop.run_in_executor(self._hasher, account.opens_with, guess):
                    self._proven[account] = self._quick_hash(guess)
                    return True
        return False

    def _quick_hash(self, password: str) -> bytes:
        return hmac.digest(self._key, password_bytes(password), "sha256")
