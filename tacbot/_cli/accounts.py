"""`tacbot accounts`"""

import csv
import io
import os
import sys
from getpass import getpass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

import tacbot
from protocol.errors import BadInput
from protocol.spreadsheet import as_text
from tacbot._cli.options import Json
from tacbot._cli.output import command_output

app = Typer(help="Say who may log in to `tacbot serve`.", rich_markup_mode=None)

ACCOUNTS_FILE = Path("accounts.sqlite")
AccountsFile = Annotated[Path, Option(metavar="FILE", help="Where the accounts are kept.")]
Replace = Annotated[bool, Option("--replace", help="An account that exists gets a new password.")]


@app.command()
def add(
    name: Annotated[str, Argument(metavar="NAME")],
    replace: Replace = False,
    accounts: AccountsFile = ACCOUNTS_FILE,
    json: Json = False,
) -> None:
    """Add an account. Its password comes from TACBOT_PASSWORD or a prompt, or is made up."""
    with command_output(json) as output:
        chosen = (os.environ.get("TACBOT_PASSWORD") or _ask()).strip()
        password = tacbot.Accounts(accounts).add(name, chosen, replace=replace)
        output.say(f"Added {name}." if chosen else f"Added {name}, with the password {password}")
        output.json({"added": [{"name": name.strip(), "password": None if chosen else password}]})


def _ask() -> str:
    if not sys.stdin.isatty():
        return ""
    try:
        password = getpass("Password, or nothing to have one made up: ")
        if password and getpass("Again: ") != password:
            raise BadInput("The two passwords differ. No account is made.")
    except EOFError:
        raise BadInput("No password was given. No account is made.") from None
    return password


@app.command("import")
def import_csv(
    file: Annotated[
        Path, Argument(metavar="FILE", help="With the columns `name` and, if you like, `password`.")
    ],
    replace: Replace = False,
    accounts: AccountsFile = ACCOUNTS_FILE,
    json: Json = False,
) -> None:
    """Add a class from CSV, and print the new accounts' names and passwords as CSV."""
    with command_output(json) as output:
        added = tacbot.Accounts(accounts).import_csv(file, replace=replace)
        rows = [("name", "password"), *(map(as_text, row) for row in added.items())]
        csv.writer(text := io.StringIO()).writerows(rows)
        output.say(*text.getvalue().splitlines())
        output.json({"added": [{"name": name, "password": word} for name, word in added.items()]})
        print(
            f"Added {len(added)}, and {accounts} now has {len(tacbot.Accounts(accounts).names())}."
        )


@app.command("list")
def list_names(accounts: AccountsFile = ACCOUNTS_FILE, json: Json = False) -> None:
    """List the accounts."""
    with command_output(json) as output:
        names = tacbot.Accounts(accounts).names()
        output.say(*names or [f"{accounts} has no accounts."])
        output.json({"accounts": names})


@app.command()
def remove(
    names: Annotated[list[str], Argument(metavar="NAME...")],
    accounts: AccountsFile = ACCOUNTS_FILE,
    json: Json = False,
) -> None:
    """Remove accounts. Their scores stay in the standings."""
    with command_output(json) as output:
        tacbot.Accounts(accounts).remove(*names)
        output.say(f"Removed {', '.join(names)}.")
        output.json({"removed": names})
