"""Tells the user on standard error what goes wrong in a game, once, as it happens."""

import sys
import threading
from collections.abc import Iterable, Iterator

from protocol.results import Fault
from protocol.terminal import announce_compilation, printable
from tacbot._games.game import Game
from tacbot._workers.jobs import Compiling, Message

_WHAT = {
    "raised": "raised an exception, and lost that turn",
    "refused": "asked for something that was refused",
    "unmade": "could not be made, and sat the game out",
    "crashed": "crashed or was ended, and lost the rest of that game",
    "stalled": "did not return, and lost the rest of that game",
}


class FaultLog:
    """An agent that errs once usually errs in every game, so each kind of fault is told once."""

    def __init__(self, game: Game | None, quiet: bool = False) -> None:
        self._game, self.quiet = game, quiet
        self._told: set[tuple[str, str]] = set()
        self._lock = threading.Lock()

    def __call__(self, message: Message) -> None:
        if isinstance(message, Compiling) and message.afresh and not self.quiet:
            announce_compilation()
        if isinstance(message, Fault) and self._game:
            with self._lock:
                self._tell_once(message, self._game.in_words(message.time))

    def _tell_once(self, fault: Fault, time: str) -> None:
        if (fault.agent, fault.kind) not in self._told:
            self._told.add((fault.agent, fault.kind))
            place = f"seed {fault.seed}, seat {fault.seat}, {time}"
            self.say(f"{fault.agent} {_WHAT[fault.kind]} ({place}):", *fault.text.split("\n"))

    def say(self, *lines: str) -> None:
        if not self.quiet:
            print("\n".join(map(printable, lines)), file=sys.stderr, flush=True)


def faults_in_words(faults: Iterable[Fault]) -> Iterator[str]:
    for fault in faults:
        times = "once" if fault.count == 1 else f"{fault.count:,} times"
        last = fault.text.rpartition("\n")[2].strip()
        yield f"{fault.agent} {_WHAT[fault.kind]}: {times}, first on seed {fault.seed}. {last}"
