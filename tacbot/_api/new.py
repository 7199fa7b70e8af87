"""`tacbot.new`: a starter agent in a file of the user's own."""

import keyword
import re
from importlib import resources
from os import fspath
from pathlib import Path

from protocol.errors import BadInput
from protocol.files import Place, make_folder
from tacbot._games.names import game_named


def new(name: Place, game: str = "travel") -> Path:
    """Write `NAME.py`, as `tacbot new` does. A file that exists is never overwritten."""
    starter = resources.files(f"agent.{game_named(game).name}") / "starter.py"
    typed = re.sub(r"\.py$", "", fspath(name).strip(), flags=re.IGNORECASE)
    path = Path(f"{typed}.py")
    if not re.fullmatch(r"\w[\w .-]*\.py", path.name):
        raise BadInput(f'"{name}" is no name for an agent. Use letters, digits, - and _.')
    source = starter.read_text(encoding="utf-8")
    title = "".join(word[:1].upper() + word[1:] for word in re.findall(r"[^\W_]+", path.stem))
    if not title.isidentifier():
        title = "Agent" + re.sub(r"[^0-9A-Za-z]", "", title)
    if keyword.iskeyword(title) or re.search(rf"\b{title}\b[(.,\[]|import .*\b{title}\b", source):
        title += "Agent"
    make_folder(path.parent)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(re.sub(r"\bStarter\b", title, source))
    except FileExistsError:
        raise BadInput(f"{path} exists already. Choose another name, or delete it.") from None
    except OSError as error:
        raise BadInput(f"{path}: cannot be written: {error.strerror}.") from None
    return path
