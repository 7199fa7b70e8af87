"""Opens a recorded game, whichever game and whichever kind of file it is."""

from pathlib import Path
from typing import Any

from local_server.replay.garbage import uncollected
from local_server.replay.replay import AnyReplay
from protocol.errors import BadInput
from protocol.files import File, read_file
from protocol.journal import Recording, read_header, read_journal
from tacbot._games.names import GAMES, all_games, game_named


def read_recording(file: File) -> Recording[Any]:
    recording: Recording[Any] | None
    if header := read_header(file):
        if header.game not in GAMES:
            raise BadInput(f'{file.path}: is a game of "{header.game}", which this tacbot lacks.')
        recording = read_journal(file, header, game_named(header.game).events)
    else:
        recording = next(filter(None, (game.read_original(file) for game in all_games())), None)
    if recording is None:
        raise BadInput(
            f"{file.path}: is no game: neither a tacbot journal nor a log of an original server."
        )
    if file.cut:
        recording.problems.append("Its gzip stream is damaged or cut short.")
    return recording


def open_replay(path: Path) -> AnyReplay:
    with uncollected():
        recording = read_recording(read_file(path))
        return game_named(recording.header.game).replay(recording)
