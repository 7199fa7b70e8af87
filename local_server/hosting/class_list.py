"""A class as a spreadsheet saves it: a column of names, and perhaps one of passwords."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from local_server.hosting.accounts import key_of
from protocol.errors import BadInput
from protocol.files import File
from protocol.spreadsheet import DELIMITERS, HEADING_ROWS, Row, read_csv, rows_of

# Headings, best first: a class list often has a login beside the student's full name.
NAME_HEADINGS = ("agent", "account", "login", "username", "user", "name", "team", "student")
PASSWORD_HEADINGS = ("password", "passwd", "pass", "pw")
MAX_ACCOUNTS = 10_000


class Student(NamedTuple):
    line: int
    name: str
    password: str  # empty if there is none


def read_class_list(path: Path) -> list[Student]:
    students: dict[str, Student] = {}
    for student in _students(read_csv(path)):
        if not student.name:
            raise BadInput(f"{path}, line {student.line}: has no name.")
        if (first := students.setdefault(key_of(student.name), student)) is not student:
            raise BadInput(
                f'{path}, line {student.line}: "{first.name}" is on line {first.line} too.'
            )
        if len(students) > MAX_ACCOUNTS:
            raise BadInput(f"{path}: has more than {MAX_ACCOUNTS:,} names.")
    if not students:
        raise BadInput(f"{path}: has no names.")
    return list(students.values())


def _students(file: File) -> Iterator[Student]:
    for delimiter in DELIMITERS:
        rows = rows_of(file, delimiter)
        for _, (_, cells) in zip(range(HEADING_ROWS), rows, strict=False):
            headings = [re.sub(r"[\s_:*-]", "", cell.lower()) for cell in cells]
            if (name := _column(headings, NAME_HEADINGS)) is not None:
                return _under(file, rows, name, _column(headings, PASSWORD_HEADINGS), len(cells))
    several = any(set(line.rstrip(DELIMITERS)) & set(DELIMITERS) for _, line in file.each_line())
    if several or file.opening.partition("\n")[0].strip().lower() in PASSWORD_HEADINGS:
        raise BadInput(f"{file.path}: needs the heading `name` over the column of names.")
    names = ((number, line.strip(DELIMITERS + '" ')) for number, line in file.each_line())
    return (Student(number, name, "") for number, name in names if name)


def _under(
    file: File, rows: Iterator[Row], name: int, password: int | None, width: int
) -> Iterator[Student]:
    for line, cells in rows:
        if any(cells[width:]):  # a password with a comma in it would be cut short in silence
            raise BadInput(f"{file.path}, line {line}: has more cells than there are headings.")
        cells += [""] * width
        yield Student(line, cells[name], "" if password is None else cells[password])


def _column(headings: list[str], wanted: tuple[str, ...]) -> int | None:
    return next((headings.index(word) for word in wanted if word in headings), None)
