"""The commands with which a teacher runs a class."""

import contextlib
import csv
import hashlib
import io
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

import tacbot
from local_server.hosting import accounts
from local_server.hosting.accounts import AccountFile
from tacbot._api.serve import _account_file
from tests.samples import FORMATS

CLASS = 'name,password\nada,lovelace\nZoë O\'Neil,"a,b;c"\n'
IMPORTED = [{"name": "ada", "password": "lovelace"}, {"name": "Zoë O'Neil", "password": "a,b;c"}]


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(accounts, "COST", 2**4)
    monkeypatch.delenv("TACBOT_PASSWORD", raising=False)


def test_the_file_holds_a_salted_slow_hash_and_no_password(command, monkeypatch):
    monkeypatch.setenv("TACBOT_PASSWORD", "hunter2")
    outputs = [command("accounts", "add", name).out for name in "ab"]
    assert "hunter2" not in "".join(outputs) + Path("accounts.sqlite").read_text("latin-1")
    a, b = AccountFile("accounts.sqlite").read().values()
    assert a.salt != b.salt
    assert a.hash == hashlib.scrypt(b"hunter2", salt=a.salt, n=2**15, r=8, p=1, maxmem=2**26)
    assert sys.platform == "win32" or Path("accounts.sqlite").stat().st_mode & 0o077 == 0


def test_accounts_are_added_listed_replaced_and_removed(command, quick):
    assert command("accounts", "list", "--json").json == {"accounts": []}
    name = "Robert'); DROP TABLE accounts;--"
    [first] = command("accounts", "add", name, "--json").json["added"]
    assert command("accounts", "add", name.upper()).status == 2
    [second] = command("accounts", "add", name.upper(), "--replace", "--json").json["added"]
    [account] = AccountFile("accounts.sqlite").read().values()
    assert account.opens_with(second["password"]) and not account.opens_with(first["password"])
    assert command("accounts", "remove", name, "nobody").status == 2
    assert command("accounts", "list").out == f"{name}\n"
    assert command("accounts", "remove", name).status == 0 and not tacbot.Accounts().names()


@pytest.mark.parametrize(
    "data",
    [
        CLASS.encode(),
        CLASS.encode("cp1252"),
        CLASS.replace("lace\n", "lace\n# Class 7C\nname,password\n").encode(),
        ("\ufeff" + CLASS.replace("\n", "\r\n\r\n")).encode(),
        "User Name\tPassword\n ada \tlovelace\nZoë O'Neil\ta,b;c".encode("utf-16"),
        'sep=;\n7B;;\n;;\nName;PASSWORD;Login\nA;lovelace;ada\nZ;"a,b;c";Zoë O\'Neil'.encode(),
    ],
)
def test_a_class_is_imported_however_it_was_saved(command, quick, data):
    Path("class.csv").write_bytes(data)
    assert command("accounts", "import", "class.csv", "--json").json["added"] == IMPORTED


def test_importing_again_adds_only_the_new_names_with_passwords_made_up(command, quick):
    old = tacbot.Accounts().add("ada")
    Path("class.csv").write_text("Ada\n\n=bob\n")
    _, row = command("accounts", "import", "class.csv").out.splitlines()
    stored = AccountFile("accounts.sqlite").read()
    assert row.startswith("'=bob,") and stored["=bob"].opens_with(row.partition(",")[2])
    assert stored["ada"].opens_with(old)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLASS + "ADA,hunter2", 'line 4: "ADA" is on line 2 too'),
        (CLASS + "bob,hunter2<", "line 4: a password cannot hold '<'"),
        (CLASS + "bob,hunter2,more", "line 4: has more cells"),
        (CLASS + "a/b,hunter2", "line 4: a name cannot hold '/'"),
        (CLASS + ",hunter2", "line 4: has no `name`"),
        ("ada,hunter2", "needs the heading `name`"),
        ("password\nhunter2", "needs the heading `name`"),
        (
            'name,password,notes\nada,hunter2,\nbob,hunter2,"late\ncy,hunter2,',
            "line 3: has a quote",
        ),
        ('name,notes\nada,"late\nbob,\ncy,"early', "line 2: has a quote"),
        ('name,password\nada,"hunter2"x', "line 2: has a quote"),
        ("Name,Initial password\nada,hunter2", "Head it `password`"),
        ("Login;PIN\nada;hunter2", "Head it `password`"),
        ("ada\nbob\nagent\ncleo", "line 3: looks like headings"),
        ("ada,hunter2\nname,password\nzoe,hunter2", "line 2: looks like headings"),
        ("Student Name\nada\nbob", "needs the heading `name`"),
        ("Team name\nOtters\nHerons", "needs the heading `name`"),
        ("Student ID\ns123", "needs the heading `name`"),
        ("name\nada\nTotal: 1", 'line 3: "Total: 1" looks like a row of totals'),
        ("ada\nbob\nTOTAL", 'line 3: "TOTAL"'),
        ("PK\3\4\0\0", "Save it as CSV"),
        ("name\n", "has no rows"),
    ],
)
def test_a_bad_class_list_makes_no_account_and_shows_no_password(command, quick, text, cause):
    Path("class.csv").write_text(text, encoding="utf-8")
    outcome = command("accounts", "import", "class.csv")
    assert outcome.status == 2 and cause in outcome.err and "hunter2" not in outcome.err
    assert not Path("accounts.sqlite").exists()


@pytest.mark.parametrize(
    ("data", "names", "warning"),
    [
        ("name\nZoë\nada".encode("cp1252"), ["Zoë", "ada"], "are right: Zoë."),
        ("name\rRenée\r".encode("mac-roman"), ["RenŽe"], "are right: RenŽe."),
        ("name\nZoë\n".encode() + b"Ren\xe9e", ["ZoÃ«", "Renée"], "are right: ZoÃ«, Renée."),
        (b"Nom\nada", ["Nom", "ada"], '"Nom" is taken for the first name'),
        (b"Team Rocket\nTotally", ["Team Rocket", "Totally"], "has no heading"),
        (b"Name,Kennwort\nada,hunter2", ["ada"], "passwords are made up"),
        (b"Class 7B\n\nname\nada", ["ada"], "taken for a title"),
    ],
)
def test_a_doubt_about_a_class_list_gets_one_warning(command, quick, data, names, warning):
    Path("class.csv").write_bytes(data)
    outcome = command("accounts", "import", "class.csv", "--json")
    assert [one["name"] for one in outcome.json["added"]] == names
    assert warning in outcome.err and outcome.err.count("warning") == 1


def test_what_is_printed_logs_in(command, quick):
    Path("class.csv").write_bytes('name,password\nZoë,-secret99\n@bob,"+1,""2"\ncy,'.encode())
    outcome = command("accounts", "import", "class.csv")
    stored, rows = AccountFile("accounts.sqlite").read(), csv.DictReader(io.StringIO(outcome.out))
    assert [stored[row["name"].lower()].opens_with(row["password"]) for row in rows] == [True] * 3
    assert outcome.err == "Added 3, and accounts.sqlite now has 3.\n"


def test_a_formula_is_not_printed_for_a_spreadsheet_to_run_and_the_teacher_is_told(command, quick):
    Path("class.csv").write_text("name,password\nada,-2+cmd|x")
    outcome = command("accounts", "import", "class.csv")
    assert "ada,'-2+cmd|x" in outcome.out and "Line 2: a leading '" in outcome.err


def in_a_process(words, stdout=subprocess.PIPE, **variables):
    variables["PYTHONPATH"] = str(Path(tacbot.__file__).parents[1])
    words = [sys.executable, "-m", "tacbot", "accounts", *words.split()]
    return subprocess.run(
        words, input=b"", stdout=stdout, stderr=subprocess.PIPE, env=os.environ | variables
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("words", ["import class.csv --replace", "add bob --json"])
def test_passwords_that_cannot_be_printed_change_no_account(command, quick, words):
    old = tacbot.Accounts().add("ada")
    Path("class.csv").write_text("name\nada\nbob")
    with Path("/dev/full").open("w") as full:
        done = in_a_process(words, full)
    assert done.returncode == 1 and done.stderr.startswith(b"No account is made or changed.")
    [account] = AccountFile("accounts.sqlite").read().values()
    assert account.opens_with(old) and done.stderr.count(b"\n") == 1


def test_redirected_output_holds_every_name_or_no_account_is_made(command, quick):
    Path("class.csv").write_bytes("name\n李雷".encode())
    refused = in_a_process("import class.csv", PYTHONIOENCODING="cp1252")
    assert b"Use --json" in refused.stderr and not tacbot.Accounts().names()
    narrow = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    assert "李雷," in in_a_process("import class.csv", **narrow).stdout.decode()


@pytest.fixture
def samples(command):
    shutil.copy(FORMATS / "accounts-v1.sqlite", "accounts.sqlite")
    Path("games").mkdir()
    shutil.copy(FORMATS / "standings-v1.sqlite", "games/standings.sqlite")


def test_off_loopback_the_usual_accounts_file_stands_in(samples):
    assert _account_file(None, "0.0.0.0").names() == ["ada", "bob"]
    assert _account_file(None, "localhost") is None


def test_a_usual_web_port_that_is_taken_stops_no_game(tmp_path, monkeypatch):
    ports = {"port": 0, "scm_port": 0, "out": tmp_path}
    with socket.create_server(("127.0.0.1", 0)) as taken:
        monkeypatch.setattr("tacbot._api.serve_ports.WEB_PORT", taken.getsockname()[1])
        with tacbot.serve(**ports) as server:
            assert list(server.addresses) == ["travel", "scm"]
        with pytest.raises(tacbot.TacError, match="Cannot listen"):
            tacbot.serve(**ports, web_port=taken.getsockname()[1])


def test_accounts_and_standings_of_every_released_version_open_whole(command, samples):
    stored = AccountFile("accounts.sqlite").read()
    assert list(stored) == ["ada", "bob"] and stored["ada"].opens_with("secret")
    [cup] = command("competition", "list", "--json").json["competitions"]
    assert (cup["name"], cup["games"], cup["played"]) == ("Cup", 3, {"ada": 2, "bob": 2})
    rows = command("standings", "--competition", "cup", "--json").json["standings"]
    assert {row["agent"]: row["mean"] for row in rows} == {"idle": 0, "ada": -389.5, "bob": -389.5}
    assert "idle (built in)" in command("standings", "travel").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("competition add CUP --games 2", "already"),
        ("competition add New --games 0", "from 1 to"),
        ("competition add New --games 2 --agents ada,bobb", 'Did you mean "bob"'),
        ("competition add New --games 2 --start 31/12", "Write it as"),
        ("competition add New --games 2 --start 2001-01-01", "is past"),
        ("competition add New --games 2 --accounts none", "has no accounts"),
        ("competition cancel Cap", 'Did you mean "cup"'),
        ("standings --competition Plate", "no competition"),
        ("serve --accounts none", "has no accounts"),
        ("accounts list --accounts games/standings.sqlite", "another kind"),
        ("accounts add me --accounts games", "games: "),
    ],
)
def test_a_teachers_mistake_gets_one_line(command, samples, quick, arguments, cause):
    outcome = command(*arguments.split())
    assert outcome.status == 2 and cause in outcome.err and outcome.err.count("\n") == 1


@pytest.mark.parametrize(
    ("file", "arguments"),
    [("accounts.sqlite", "accounts list"), ("games/standings.sqlite", "standings")],
)
def test_a_newer_database_or_another_file_is_refused_and_left_alone(
    command, samples, file, arguments
):
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA user_version = 99")
    assert "format version 99" in command(*arguments.split()).err
    Path(file).write_text(CLASS * 9, encoding="utf-8")
    assert "does not hold" in command(*arguments.split()).err
    assert Path(file).read_text(encoding="utf-8") == CLASS * 9
