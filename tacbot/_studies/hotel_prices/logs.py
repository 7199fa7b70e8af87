"""The usable games among a user's journals and original logs."""

from pathlib import Path
from stat import S_ISDIR

from local_server.travel.replay.price_history import SUFFIXES
from local_server.travel.replay.problems import check_record, is_finished, problems_of, rules_of
from protocol.errors import BadInput
from protocol.files import read_file
from protocol.travel.events import Quoted
from protocol.travel.goods import FLIGHTS, HOTELS
from tacbot._games.recordings import read_recording
from tacbot._games.travel import GAME
from tacbot._studies.hotel_prices.price_record import PriceRecord, grace, hotel_closings, record_of


def read_logs(place: Path, most: int) -> tuple[list[PriceRecord], list[str]]:
    """Up to `most` games from a file or anywhere under a folder, and a word on what is left out."""
    files, skipped, notes = _files_at(place), [], []
    games: dict[object, tuple[Path, PriceRecord]] = {}
    for number, file in enumerate(files):
        if len(games) == most:
            notes = [f"`games` is {most}, so {len(files) - number} of the files were not read."]
            break
        try:
            if file != place and file.suffix.lower() not in SUFFIXES:
                raise BadInput(f"{file}: its name ends in none of {', '.join(SUFFIXES)}.")
            game = read_record(file)
        except BadInput as error:
            skipped.append(str(error))
            continue
        found = file, game
        # A server writes each game twice, and a seat's own journal of it knows fewer clients.
        if known := games.get(key := (game.world, game.prices)):
            found, spare = sorted([known, found], key=lambda one: -len(one[1].clients))
            skipped.append(f"{spare[0]}: is the same game as {found[0].name}.")
        games[key] = found
    if not games:
        empty = [] if files == [place] else [f"{place}: holds no whole Travel game."]
        raise BadInput(" ".join([*empty, *skipped[:1]]))
    notes = [*(f"Skipped {problem}" for problem in skipped), *notes]
    return [game for _, game in games.values()], notes


def _files_at(place: Path) -> list[Path]:
    def hidden(path: Path) -> bool:
        return any(part.startswith(".") for part in path.relative_to(place).parts)

    try:
        if not S_ISDIR(place.stat().st_mode):
            return [place]
        files = [path for path in place.rglob("*") if not hidden(path) and path.is_file()]
    except OSError as error:
        raise BadInput(f"{error.filename}: cannot be read: {error.strerror}.") from None
    return sorted(files, key=lambda path: (str(path).lower(), path))


def read_record(path: Path) -> PriceRecord:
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
        problems = [*recording.problems, *problems_of(recording), "Not every hotel closes."]
        raise BadInput(f"{path}: {problems[0]}")
    quotes = (event for event in events if isinstance(event, Quoted))
    if not {quote.good for quote in quotes if 0 <= quote.time <= grace(rules)} >= set(FLIGHTS):
        raise BadInput(f"{path}: lacks the opening fares, as when an agent joins late.")
    return record_of(events, rules)
