"""One recorded game as a page, for `--html` and `--web`."""

import os
from pathlib import Path

from local_server.replay.page_data import page_data
from local_server.replay.replay import AnyReplay
from local_server.viewer.page import game_page, pack, page
from protocol.errors import BadInput
from protocol.files import Place, make_folder, unwritable, write_new


def replay_page(played: AnyReplay, title: str, seat: int) -> bytes:
    return page(game_page(played.recording.header.game), pack(page_data(played, title, seat)))


def export_html(played: AnyReplay, title: str, seat: int, place: Place) -> Path:
    stem = played.recording.path.name.partition(".")[0] or "game"
    return write_page(replay_page(played, title, seat), stem, place)


def check_free(place: Place) -> None:
    """Before long work, whose page would then have nowhere to go."""
    if os.path.isfile(place):  # noqa: PTH113
        raise BadInput(f"{place}: exists, and is not overwritten. Choose another name.")


def write_page(html: bytes, stem: str, place: Place) -> Path:
    """Into a folder, it is named `stem`. A final slash asks for a folder."""
    out = Path(place)
    # Unlike Path.is_dir, this takes any name without raising.
    if os.path.isdir(out) or os.fspath(place).endswith(("/", os.sep)):  # noqa: PTH112
        return write_new(out, stem, ".html", html)
    make_folder(out.parent)
    try:
        file = out.open("xb")
    except FileExistsError:
        raise BadInput(f"{out}: exists, and is not overwritten. Choose another name.") from None
    except OSError as error:
        raise BadInput(f"{out}: cannot be written: {error.strerror}.") from None
    try:
        with file:
            file.write(html)
    except OSError as error:
        out.unlink()
        raise unwritable(out, error) from None
    return out
