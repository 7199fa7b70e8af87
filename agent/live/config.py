"""Reads AgentWare's `agent.conf` (Travel) and `aw.conf` (SCM), which are Java properties files."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from protocol.errors import BadInput
from protocol.files import File, read_file

_ENTRY = re.compile(r"((?:\\.|[^\\=:\s])*)\s*[=:]?\s*(.*)")
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|(.))")
_SCM_KEYS = {
    "serverhost": "host",
    "serverport": "port",
    "agentname": "agent",
    "agentpassword": "password",
    "autojoin": "exitaftergames",
}
_SCM_NAMES = {"port": "serverPort", "exitAfterGames": "autojoin"}
_CONTROLS = {"t": "\t", "n": "\n", "r": "\r", "f": "\f"}


@dataclass(frozen=True)
class AgentConfig:
    host: str | None = None
    port: int | None = None
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    games: int | None = None  # negative for no end
    http: bool = False
    game: str | None = None  # if the keys show it


def read_config(path: Path) -> AgentConfig:
    """As in AgentWare, values are trimmed and an empty one counts as missing."""
    written = _entries(read_file(path))
    entries = {_SCM_KEYS.get(key, key): entry for key, entry in written.items()}

    def text(key: str) -> str | None:
        return entries[key][1] or None if key in entries else None

    def number(key: str) -> int | None:
        value = text(key.lower())
        if value is not None and not re.fullmatch(r"[+-]?[0-9]{1,9}", value):
            line = entries[key.lower()][0]
            key = _SCM_NAMES[key] if key.lower() not in written else key
            raise BadInput(f'{path}, line {line}: {key} is "{value}", which is not a number.')
        return None if value is None else int(value)

    if not entries.keys() & {"host", "port", "agent", "password"}:
        raise BadInput(f"{path}: is not an agent.conf: it sets no host, port, agent or password.")
    if re.search(r"\s", text("host") or ""):
        line = entries["host"][0]
        raise BadInput(f"{path}, line {line}: the host has a space. A comment needs its own line.")
    return AgentConfig(
        text("host"),
        number("port"),
        text("agent"),
        text("password"),
        number("exitAfterGames"),
        http="http" in (text("connection") or "").lower(),
        game="scm" if written.keys() & _SCM_KEYS.keys() else None,
    )


def _entries(file: File) -> dict[str, tuple[int, str]]:
    """Each lower-cased key's line number and value."""
    entries, begun = {}, ""
    for number, line in file.lines():
        if not begun and line.startswith(("#", "!")):
            continue
        line, begun = begun + line, ""
        if (len(line) - len(line.rstrip("\\"))) % 2:
            begun = line[:-1]
        elif entry := _ENTRY.fullmatch(line):
            entries[_unescape(entry[1]).lower()] = number, _unescape(entry[2]).strip()
    return entries


def _unescape(text: str) -> str:
    def meant(escape: re.Match[str]) -> str:
        return chr(int(escape[1], 16)) if escape[1] else _CONTROLS.get(escape[2], escape[2])

    # A character beyond the basic plane is written as two escapes.
    return _ESCAPE.sub(meant, text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
