"""A class as a spreadsheet saves it: a column of names, and perhaps one of passwords."""

import re
from pathlib import Path

from local_server.network.connections import key_of
from protocol.errors import BadInput
from protocol.files import File, read_typed
from protocol.log import log
from protocol.spreadsheet import DELIMITERS, MissingColumn, Sheet, read_sheet

# A class list often has a login beside the student's full name.
HEADINGS = {
    "name": ("agent", "account", "login", "username", "user", "name", "team", "student"),
    "password": ("password", "passwd", "pass", "pw"),
}
MAX_ACCOUNTS = 10_000
# Headings that are not read, and that must not be taken for a name or passed over.
LIKE_A_HEADING = re.compile(
    r".*\b(sur|first|last|full|user)?names?\b.*|.*pass ?word.*"
    r"|((agent|account|login|user|team|student|pupil|member|e-?mail|id|pass|passwd|pw)s?\W*)+",
    re.IGNORECASE,
)
LIKE_PASSWORDS = re.compile(r"pass ?(word|code|phrase)|\b(pwd?|pin|secret)\b", re.IGNORECASE)


def read_class_list(path: Path) -> list[tuple[int, str, str]]:
    """Each student's line, name and password, which is empty if there is none."""
    file, first_lines = read_typed(path), dict[str, int]()
    try:
        sheet = read_sheet(file, HEADINGS, "password", MAX_ACCOUNTS)
    except MissingColumn:
        sheet = _bare_names(file)
    names = sheet.labels("name")
    for line, name in zip(sheet.lines, names, strict=True):
        if (first := first_lines.setdefault(key_of(name), line)) != line:
            raise BadInput(f'{path}, line {line}: "{name}" is on line {first} too.')
    if "password" not in sheet.columns and sheet.other_headings:
        if LIKE_PASSWORDS.search(" ".join(sheet.other_headings)):
            raise BadInput(f"{path}: a column seems to hold passwords. Head it `password`.")
        _warn(f"{path}: no column is headed `password`, so passwords are made up.")
    if sheet.title:
        _warn(f"{path}: what stands above the headings is taken for a title, and left out.")
    if accented := [name for name in names if not (name.isascii() or name.encode() in file.data)]:
        _warn(f"{path}: is not UTF-8. Check that these are right: {', '.join(accented)}.")
    passwords = sheet.columns.get("password", [""] * len(names))
    return list(zip(sheet.lines, names, passwords, strict=True))


def _bare_names(file: File) -> Sheet:
    lines = ((number, line.strip(DELIMITERS + '" ')) for number, line in file.each_line())
    names = {number: name for number, name in lines if name and not name.startswith("# ")}
    if not 0 < len(names) <= MAX_ACCOUNTS:
        raise BadInput(f"{file.path}: must have from 1 to {MAX_ACCOUNTS:,} names.")
    several = set("".join(names.values())) & set(DELIMITERS)
    if several or LIKE_A_HEADING.fullmatch(first := names[min(names)]):
        raise BadInput(f"{file.path}: needs the heading `name` over the column of names.")
    _warn(f'{file.path}: has no heading `name`, so "{first:.100}" is taken for the first name.')
    return Sheet(file.path, ",", list(names), {"name": list(names.values())})


def _warn(message: str) -> None:
    log.warning(message)
