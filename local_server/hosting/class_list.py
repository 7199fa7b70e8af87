"""A class as a spreadsheet saves it: a column of names, and perhaps one of passwords."""

from pathlib import Path

from local_server.hosting.accounts import key_of
from protocol.errors import BadInput
from protocol.files import File, read_typed
from protocol.spreadsheet import DELIMITERS, MissingColumn, Sheet, read_sheet

# A class list often has a login beside the student's full name.
HEADINGS = {
    "name": ("agent", "account", "login", "username", "user", "name", "team", "student"),
    "password": ("password", "passwd", "pass", "pw"),
}
MAX_ACCOUNTS = 10_000


def read_class_list(path: Path) -> list[tuple[int, str, str]]:
    """Each student's line, name and password, which is empty if there is none."""
    file, first_lines = read_typed(path), dict[str, int]()
    try:
        sheet = read_sheet(file, HEADINGS, "password", MAX_ACCOUNTS)
    except MissingColumn:
        sheet = _bare_names(file)
    names = sheet.filled("name")
    for line, name in zip(sheet.lines, names, strict=True):
        if (first := first_lines.setdefault(key_of(name), line)) != line:
            raise BadInput(f'{path}, line {line}: "{name}" is on line {first} too.')
    passwords = sheet.columns.get("password", [""] * len(names))
    return list(zip(sheet.lines, names, passwords, strict=True))


def _bare_names(file: File) -> Sheet:
    names = {n: name for n, line in file.each_line() if (name := line.strip(DELIMITERS + '" '))}
    if not 0 < len(names) <= MAX_ACCOUNTS:
        raise BadInput(f"{file.path}: must have from 1 to {MAX_ACCOUNTS:,} names.")
    several = set("".join(names.values())) & set(DELIMITERS)
    if several or names[min(names)].lower() in HEADINGS["password"]:
        raise BadInput(f"{file.path}: needs the heading `name` over the column of names.")
    return Sheet(file.path, ",", list(names), {"name": list(names.values())})
