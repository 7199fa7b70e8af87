"""Reads AgentWare's `agent.conf` (Travel) and `aw.conf` (SCM), which are Java properties files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from protocol.errors import BadInput
from protocol.files import File, read_typed
from protocol.log import log

_ENTRY = re.compile(r"((?:\\.|[^\\=:\s])*)\s*[=:]?\s*(.*)")
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|(.))")
_SCM_KEYS = {
    "serverhost": "host",
    "serverport": "port",
    "agentname": "agent",
    "agentpassword": "password",
    "autojoin": "exitaftergames",
}
# By each key that is read, its name in `agent.conf`.
_SETTINGS = {key: key for key in (*_SCM_KEYS.values(), "connection")} | _SCM_KEYS
_NUMBERS = "port", "exitaftergames"
# Java takes these for part of the value, which whoever wrote them may not have meant.
_COMMENT_OR_QUOTES = re.compile(r"""\s(#(?!\d)|//|[;!]\s)|^#\s|^(["']).*\2$""")
_CONNECTION = re.compile(r"([\w$]+\.)*[A-Z][\w$]*|http|tcp|")  # a Java class, and no address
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
    texts, game = dict[str, str](), None
    for line, key, raw in _entries(read_typed(path)):
        place, value = f"{path}, line {line}", _unescape(raw).strip()
        if (setting := _SETTINGS.get(key.lower())) is None:
            if close := get_close_matches(key.lower(), _SETTINGS, n=1, cutoff=0.75):
                _warn(f'{place}: its key is not read. Did you mean "{close[0]}"?')
            continue
        if cause := _why_unclear(setting, raw, value):
            raise BadInput(f"{place}: {key} {cause}.")
        if texts.get(setting, value) != value:
            _warn(f"{place}: {key} is given again, and this line counts.")
        texts[setting] = value
        game = "scm" if key.lower() in _SCM_KEYS else game
    if not texts.keys() & {"host", "port", "agent", "password"}:
        raise BadInput(f"{path}: is not an agent.conf: it sets no host, port, agent or password.")
    host, user, password = (texts.get(key) or None for key in ("host", "agent", "password"))
    port, games = (int(texts[key]) if texts.get(key) else None for key in _NUMBERS)
    http = "http" in texts.get("connection", "").lower()
    return AgentConfig(host, port, user, password, games, http, game)


def _why_unclear(setting: str, raw: str, value: str) -> str | None:
    """It shows no password."""
    if _COMMENT_OR_QUOTES.search(raw):
        return "has a comment or quotes. Remove them, or put \\ before a sign that belongs there"
    if setting == "host" and re.search(r"\s", value):
        return "has a space"
    if setting in _NUMBERS and not re.fullmatch(r"([+-]?[0-9]{1,9})?", value):
        return f'is "{value}", which is not a number'
    if setting == "connection" and not _CONNECTION.fullmatch(value):
        return "must name one of AgentWare's classes. An address goes in `host` and `port`"
    return None


def _warn(message: str) -> None:
    log.warning(message)


def _entries(file: File) -> Iterator[tuple[int, str, str]]:
    """Each one's line, its key, and its value with the escapes still in it."""
    begun = ""
    for number, line in enumerate([*map(str.strip, file.text.split("\n")), ""], 1):
        if not begun and line.startswith(("#", "!")):
            continue
        line, begun = begun + line, ""
        if (len(line) - len(line.rstrip("\\"))) % 2:
            begun = line[:-1]
        elif entry := _ENTRY.fullmatch(line):
            yield number, _unescape(entry[1]), entry[2]


def _unescape(text: str) -> str:
    def meant(escape: re.Match[str]) -> str:
        return chr(int(escape[1], 16)) if escape[1] else _CONTROLS.get(escape[2], escape[2])

    # A character beyond the basic plane is written as two escapes.
    return _ESCAPE.sub(meant, text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
