"""`tacbot.new`: a starter agent in a file of the user's own."""

import keyword
import re
from importlib import resources
from os import fspath
from pathlib import Path

from protocol.errors import BadInput, one_of
from protocol.files import Place, make_folder
from tacbot._games.names import game_named

SUFFIXES = {"python": ".py", "java": ".java", "javascript": ".js"}


def new(name: Place, game: str = "travel", language: str | None = None) -> Path:
    """Write `NAME.py`, as `tacbot new` does. A file that exists is never overwritten.

    With no `language` it is the one of the name's suffix, or else Python.
    """
    typed = fspath(name).strip()
    own = next((key for key, end in SUFFIXES.items() if typed.lower().endswith(end)), None)
    chosen = one_of(language or own or "python", SUFFIXES, "language")
    if own and own != chosen:
        raise BadInput(f'"{name}" is no name for a file of {chosen}. Leave out its suffix.')
    suffix = SUFFIXES[chosen]
    path = Path((typed[: -len(suffix)] if own else typed) + suffix)
    if not re.fullmatch(rf"\w[\w .-]*\{suffix}", path.name):
        raise BadInput(f'"{name}" is no name for an agent. Use letters, digits, - and _.')
    starter = resources.files(f"agent.{game_named(game).name}") / f"starter{suffix}"
    source = starter.read_text(encoding="utf-8")
    if chosen == "java":
        source += (resources.files("agent") / "starter_json.java").read_text(encoding="utf-8")
    title = _class_name(path.stem, source, chosen)
    make_folder(path.parent)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(re.sub(r"\bStarter\b", title, source))
    except FileExistsError:
        raise BadInput(f"{path} exists already. Choose another name, or delete it.") from None
    except OSError as error:
        raise BadInput(f"{path}: cannot be written: {error.strerror}.") from None
    return path


def _class_name(stem: str, source: str, language: str) -> str:
    """One that hides nothing that the starter uses. Java 17 reads a file in the local encoding."""
    title = "".join(word[:1].upper() + word[1:] for word in re.findall(r"[^\W_]+", stem))
    if not title.isidentifier() or not (language == "python" or title.isascii()):
        title = "Agent" + re.sub(r"[^0-9A-Za-z]", "", title)
    use = rf"\b{title}\b[(.,\[]|import .*\b{title}\b" if language == "python" else rf"\b{title}\b"
    return title + "Agent" if keyword.iskeyword(title) or re.search(use, source) else title
