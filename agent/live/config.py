"""Reads AgentWare's `agent.conf` (Travel) and `aw.conf` (SCM), which are Java properties files."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from protocol.errors import BadInput
from protocol.files import File, read_typed

_ENTRY = re.compile(r"((?:\\.|[^\\=:\s])*)\s*[=:]?\s*(.*)")
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|(.))")
# For each setting, its key in `agent.conf` and its key in `aw.conf`.
_KEYS = {
    "host": ("host", "serverHost"),
    "port": ("port", "serverPort"),
    "user": ("agent", "agentName"),
    "password": ("password", "agentPassword"),
    "games": ("exitAfterGames", "autojoin"),
}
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
    entries = _entries(read_typed(path))
    texts, numbers = dict[str, str | None](), dict[str, int]()
    for setting, keys in _KEYS.items():
        for key in (key for key in keys if key.lower() in entries):
            line, value = entries[key.lower()]
            place, texts[setting] = f"{path}, line {line}", value or None
            if setting == "host" and re.search(r"\s", value):
                raise BadInput(f"{place}: the host has a space. A comment needs its own line.")
            if setting in ("port", "games") and value:
                if not re.fullmatch(r"[+-]?[0-9]{1,9}", value):
                    raise BadInput(f'{place}: {key} is "{value}", which is not a number.')
                numbers[setting] = int(value)
    if not texts.keys() - {"games"}:
        raise BadInput(f"{path}: is not an agent.conf: it sets no host, port, agent or password.")
    host, user, password = map(texts.get, ("host", "user", "password"))
    http = "http" in entries.get("connection", (0, ""))[1].lower()
    game = "scm" if any(key.lower() in entries for _, key in _KEYS.values()) else None
    return AgentConfig(host, numbers.get("port"), user, password, numbers.get("games"), http, game)


def _entries(file: File) -> dict[str, tuple[int, str]]:
    """Each lower-cased key's line number and value."""
    entries, begun = {}, ""
    for number, line in file.each_line():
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
