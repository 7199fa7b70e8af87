"""`tacbot accounts`"""

import csv
import io
import os
import re
import sys
from functools import partial
from getpass import getpass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

import tacbot
from protocol.errors import BadInput
from tacbot._cli.options import Json
from tacbot._cli.output import Output, command_output

app = Typer(help="Say who may log in to `tacbot serve`.", rich_markup_mode=None)

ACCOUNTS_FILE = Path("accounts.sqlite")
# What a spreadsheet would run. A mere sign, as in "-secret", is printed as it logs in.
FORMULA = re.compile(r"=|[-+@].*[(|]")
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

    def show(added: dict[str, str]) -> None:
        made_up = None if chosen else added[name.strip()]
        output.say(f"Added {name}, with the password {made_up}" if made_up else f"Added {name}.")
        output.json({"added": [{"name": name.strip(), "password": made_up}]})

    with command_output(json) as output:
        chosen = (os.environ.get("TACBOT_PASSWORD") or _ask()).strip()
        tacbot.Accounts(accounts, show=show).add(name, chosen, replace=replace)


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
        stored = tacbot.Accounts(accounts, show=partial(_show_class, output))
        added = stored.import_csv(file, replace=replace)
        print(f"Added {len(added)}, and {accounts} now has {len(stored.names())}.")


def _show_class(output: Output, added: dict[str, str]) -> None:
    rows = [("name", "password")]
    for line, row in enumerate(added.items(), 2):
        name, password = (f"'{cell}" if FORMULA.match(cell) else cell for cell in row)
        rows.append((name, password))
        if rows[-1] != row and not output.as_json:
            print(f"Line {line}: a leading ' keeps a spreadsheet from running it. Log in without.")
    csv.writer(text := io.StringIO()).writerows(rows)
    output.say(*text.getvalue().splitlines(), exactly=True)
    output.json({"added": [{"name": name, "password": word} for name, word in added.items()]})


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
