"""A folder of hand-ins, in which each file or subfolder is one entry."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from protocol.errors import BadInput
from tacbot._agents.hand_in import is_clutter, is_source

MAX_ENTRIES = 2000
# These are nobody's agent. Any other file is taken for an attempt at one, so that it gets a row.
_DOCUMENT = re.compile(
    r"(readme|licen[cs]e)([.].*)?|requirements.*|__init__[.]py|"
    r"(?!.*[.](py|java|js)[.]).*[.](md|txt|pdf|csv|tsv|xlsx?|ods|docx?|odt|rtf|html?|toml|json|"
    r"ya?ml|ini|log|png|jpe?g|sqlite)",
    re.IGNORECASE,
)


def entries_in(
    folders: Sequence[Path],
    taken: Collection[str],
    is_ours: Callable[[Path], bool],
    say: Callable[[str], None],
) -> dict[str, Path]:
    """By name, which is none of those `taken`. A folder of results `is_ours`."""
    paths: list[Path] = []
    for folder in dict.fromkeys(folders):
        try:
            listed = [path for path in folder.iterdir() if not is_clutter(path)]
        except OSError as error:
            raise BadInput(f"{folder}: cannot be read: {error.strerror}.") from None
        if len(listed) > MAX_ENTRIES:
            raise BadInput(f"{folder}: holds over {MAX_ENTRIES:,} entries, which is the limit.")
        passed = sorted(path for path in listed if is_ours(path) or _is_no_entry(path))
        if len(passed) == len(listed):
            raise BadInput(f"{folder}: holds no agent's file, and no subfolder.")
        if passed:
            say(f"Not taken as entries: {', '.join(path.name for path in passed)}.")
        paths += (path for path in listed if path not in passed)
    return dict(sorted(zip(_names(paths, taken), paths, strict=True)))


def why_no_agent(path: Path) -> str | None:
    """What to do about a file of the wrong kind."""
    if path.is_dir() or is_source(path):
        return None
    if path.suffix.lower() in (".zip", ".7z", ".rar", ".tar", ".gz", ".tgz"):
        return f"{path}: is an archive. Unpack it into a folder."
    return f"{path}: is no agent. An entry is a .py, .java or .js file, or a folder."


def _is_no_entry(path: Path) -> bool:
    unpacked = path.suffix.lower() == ".zip" and path.with_suffix("").is_dir()
    return not path.is_dir() and (unpacked or bool(_DOCUMENT.fullmatch(path.name)))


def _names(paths: Sequence[Path], taken: Collection[str]) -> list[str]:
    """The shortest that tell them apart: `ada`, or else `ada.py`, or else the whole path."""

    def forms(path: Path) -> list[str]:
        slash = "/" * path.is_dir()
        short, whole = path.name if slash else path.stem, path.as_posix() + slash
        return [_tidy(short), _tidy(path.name) + slash, _tidy(whole), ascii(whole)]

    choices = list(map(forms, paths))
    counts = Counter([*taken, *(form for own in choices for form in set(own))])
    return [next((form for form in own if form and counts[form] == 1), own[-1]) for own in choices]


def _tidy(name: str) -> str:
    """A Mac stores an accent apart from its letter, and an old archive's names may be no UTF-8."""
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode()).strip()
