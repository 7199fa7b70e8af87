"""The usable games among a user's journals and original logs."""

from pathlib import Path

from protocol.errors import BadInput
from protocol.files import read_file
from protocol.travel.events import Quoted
from protocol.travel.goods import FLIGHTS, HOTELS
from tacbot._recordings import read_recording
from tacbot._studies.hotel_prices.course import Course, course_of, grace, hotel_closings
from tacbot._travel.faults import check_record, faults_of, is_finished, rules_of
from tacbot._travel.game import GAME
from tacbot._travel.history import SUFFIXES


def read_logs(place: Path, most: int) -> tuple[list[Course], list[str]]:
    """Up to `most` games from a file or anywhere under a folder, and a word on what is left out."""
    if not place.exists():
        raise BadInput(f"{place}: no such file or folder.")
    files = _files_under(place) if place.is_dir() else [place]
    games, skipped, unread = dict[Course, Path](), [], 0
    for file in files:
        if len(games) == most:
            unread += 1
            continue
        try:
            if file != place and file.suffix.lower() not in SUFFIXES:
                raise BadInput(f"{file}: its name ends in none of {', '.join(SUFFIXES)}.")
            if (first := games.setdefault(read_course(file), file)) != file:
                raise BadInput(f"{file}: is the same game as {first.name}.")
        except BadInput as error:
            skipped.append(str(error))
    if not games:
        if files == [place]:
            raise BadInput(skipped[0])
        first_fault = f" {skipped[0]}" if skipped else ""
        raise BadInput(f"{place}: holds no whole Travel game.{first_fault}")
    notes = [f"Skipped {fault}" for fault in skipped]
    if unread:
        notes.append(f"`games` is {most}, so {unread} of the {len(files)} files were not read.")
    return list(games), notes


def _files_under(folder: Path) -> list[Path]:
    def hidden(path: Path) -> bool:
        return any(part.startswith(".") for part in path.relative_to(folder).parts)

    files = (path for path in folder.rglob("*") if not hidden(path) and path.is_file())
    return sorted(files, key=lambda path: (str(path).lower(), path))


def read_course(path: Path) -> Course:
    """A game that only lacks its scores will do."""
    recording = read_recording(read_file(path))
    if recording.header.game != GAME.name:
        raise BadInput(f"{path}: is not a game of {GAME.title}.")
    check_record(recording)
    rules, events = rules_of(recording), recording.events
    closings = sorted(hotel_closings(events), key=lambda event: event.time)
    on_time = sorted(event.good for event in closings) == list(HOTELS) and all(
        abs(event.time - due) <= grace(rules)
        for event, due in zip(closings, rules.hotel_closings, strict=True)
    )
    if recording.problems or not is_finished(recording) or not on_time:
        faults = [*recording.problems, *faults_of(recording), "Not every hotel closes."]
        raise BadInput(f"{path}: {faults[0]}")
    opening = {one.good for one in events if isinstance(one, Quoted) and one.time <= grace(rules)}
    if not opening >= set(FLIGHTS):
        raise BadInput(f"{path}: lacks the opening fares, as when an agent joins late.")
    return course_of(events, rules)
