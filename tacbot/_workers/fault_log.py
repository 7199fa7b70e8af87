"""Tells the user on standard error what goes wrong in a game, once, as it happens."""

import sys
import threading
from collections.abc import Iterable, Iterator

from protocol.results import Fault
from protocol.terminal import announce_compilation, printable
from tacbot._games.game import Game
from tacbot._workers.jobs import Compiling, Word

_WHAT = {
    "raised": "raised an exception, and lost that turn",
    "refused": "asked for something that was refused",
    "unmade": "could not be made, and sat the game out",
    "crashed": "ended its process, and lost the rest of that game",
    "stalled": "did not return, and lost the rest of that game",
}


class FaultLog:
    """An agent that errs once usually errs in every game, so each kind of fault is told once."""

    def __init__(self, game: Game | None, quiet: bool = False) -> None:
        self._game, self.quiet = game, quiet
        self._told: set[tuple[str, str]] = set()
        self._lock = threading.Lock()

    def __call__(self, word: Word) -> None:
        if isinstance(word, Compiling) and word.afresh and not self.quiet:
            announce_compilation()
        if isinstance(word, Fault) and self._game:
            with self._lock:
                if (word.agent, word.kind) not in self._told:
                    self._told.add((word.agent, word.kind))
                    place = f"seed {word.seed}, seat {word.seat}, {self._game.in_words(word.time)}"
                    self.say(f"{word.agent} {_WHAT[word.kind]} ({place}):", *word.text.split("\n"))

    def say(self, *lines: str) -> None:
        if not self.quiet:
            print("\n".join(map(printable, lines)), file=sys.stderr, flush=True)


def faults_in_words(faults: Iterable[Fault]) -> Iterator[str]:
    for fault in faults:
        times = "once" if fault.count == 1 else f"{fault.count:,} times"
        last = fault.text.rpartition("\n")[2].strip()
        yield f"{fault.agent} {_WHAT[fault.kind]}: {times}, first on seed {fault.seed}. {last}"
