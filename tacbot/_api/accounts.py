"""`tacbot.Accounts`: who may log in to a server."""

import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from local_server.hosting.accounts import Account, AccountFile, why_unusable
from local_server.hosting.class_list import read_class_list
from local_server.network.connections import key_of
from protocol.errors import BadInput, TacError
from protocol.files import Place

ACCOUNTS_FILE = Path("accounts.sqlite")
# 63 bits, in letters that are not easily misread, and that no spreadsheet takes for a number.
LETTERS, PASSWORD_LENGTH = "abcdefghjkmnpqrstuvwxyz", 14

Show = Callable[[dict[str, str]], object]


class Accounts:
    """An accounts file, as `tacbot accounts` keeps it. A running server follows its changes.

    `show` is given the new passwords, by name, before they count. If it fails, nothing changes.
    """

    def __init__(self, file: Place = ACCOUNTS_FILE, *, show: Show = lambda _: None) -> None:
        self._file, self._show = AccountFile(file), show

    def names(self) -> list[str]:
        return self._file.names()

    def add(self, name: str, password: str | None = None, *, replace: bool = False) -> str:
        """Gives the password, which is made up if there is none. `replace` changes an old one."""
        name, password = name.strip(), (password or "").strip() or _made_up()
        if cause := why_unusable(name, password):
            raise BadInput(f'No account is made for "{name:.100}": {cause}.')
        if not replace and key_of(name) in self._file.read():
            raise BadInput(f'"{name}" has an account already. --replace gives it a new password.')
        self._store({name: password})
        return password

    def import_csv(self, path: Place, *, replace: bool = False) -> dict[str, str]:
        """Add a class, all or none. Gives the password of each account added or replaced."""
        kept = set() if replace else set(self._file.read())
        passwords = {}
        for line, name, given in read_class_list(Path(path)):
            if cause := why_unusable(name, password := given or _made_up()):
                raise BadInput(f"{path}, line {line}: {cause}. No account is made.")
            if key_of(name) not in kept:
                passwords[name] = password
        self._store(passwords)
        return passwords

    def remove(self, *names: str) -> None:
        """Their scores stay in the standings."""
        self._file.remove(names)

    def _store(self, passwords: dict[str, str]) -> None:
        def show() -> None:
            try:
                self._show(passwords)
            except (OSError, TacError) as error:
                raise TacError(f"No account is made or changed. {error}") from None

        with ThreadPoolExecutor(4) as pool:
            self._file.store(pool.map(Account.new, passwords, passwords.values()), show)


def _made_up() -> str:
    return "".join(secrets.choice(LETTERS) for _ in range(PASSWORD_LENGTH))
