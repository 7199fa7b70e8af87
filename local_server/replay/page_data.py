"""All that the viewer shows of a recorded game. Its layout may change."""

from contextlib import suppress
from dataclasses import asdict

import msgspec

from local_server.replay.replay import AnyReplay
from protocol.files import as_json

# A strategy may note anything. So much of each decision's notes is shown, in characters of JSON.
MAX_NAME, MAX_NOTE, MAX_NOTES = 60, 2000, 3000
MAX_NOTICES = 20  # for each decision


def page_data(played: AnyReplay, title: str, seat: int = 0) -> dict[str, object]:
    """It opens at that seat."""
    header = played.recording.header
    accounts = [played.explanation(number) for number in range(len(played.names))]
    return {
        "title": title,
        "id": header.id,
        "seed": header.seed if header.viewpoint == "server" else None,
        "whole": header.viewpoint == "server",
        "names": played.names,
        "seat": seat,
        "length": played.rules.length,
        "finished": played.finished,
        "problems": played.problems,
        "basis": played.basis,
        "hindsight": [one and asdict(one) for one in accounts],
        **played.market_and_seats(),
    }


def shown_notes(notes: dict[str, object]) -> dict[str, object]:
    """A long note is cut, and becomes text."""
    with suppress(RecursionError):
        if (
            len(msgspec.json.encode(notes)) <= MAX_NOTE
            and max(map(len, notes), default=0) <= MAX_NAME
        ):
            return notes
    shown: dict[str, object] = {}
    room = MAX_NOTES
    for name, value in notes.items():
        if room <= 0:
            return shown | {"…": f"{len(notes) - len(shown)} more are in the journal"}
        try:
            text = as_json(value)
        except RecursionError:
            value = text = "…"
        note = {name[:MAX_NAME]: value if len(text) <= min(room, MAX_NOTE) else f"{text[:200]}…"}
        shown, room = shown | note, room - len(as_json(note))
    return shown
