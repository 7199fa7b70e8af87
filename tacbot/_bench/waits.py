"""`tacbot bench waits`: how long commands keep a user waiting, in turns with another version."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from time import perf_counter
from urllib.parse import urlsplit

import numpy as np

from protocol.errors import BadInput
from protocol.files import Place
from tacbot._bench.speed import command_of

_COMMAND = "import runpy; runpy.run_module('tacbot', run_name='__main__')"
_LISTENING = "Watch it at"
REPEATS = 5  # in a round, of each wait but the first games
# Each runs in a new folder, beside the games.
WAITS = {
    "agents": "agents",
    "travel_replay": "replay ../travel-seed{seed}.jsonl",
    "scm_web": "replay ../scm-seed{seed}.jsonl --web",
    "scm_html": "replay ../scm-seed{seed}.jsonl --html game.html",
    "first_travel_game": "play travel --seed {seed}",
    "first_scm_game": "play scm --seed {seed}",
}


def run(
    rounds: int, seed: int, step: Callable[[], None], against: Place | None = None
) -> dict[str, object]:
    """Medians of seconds by the clock, and on the processor where the system tells them."""
    pythons = [sys.executable, *[str(against)] * (against is not None)]
    times: dict[str, list[list[tuple[float, float]]]] = {name: [] for name in WAITS}
    with tempfile.TemporaryDirectory() as folder:
        for game in ("travel", "scm"):  # by the other version, whose journals both can open
            _wait(pythons[-1], f"play {game} --seed {seed} --out ..", Path(folder))
        for number in range(rounds):
            for name, words in WAITS.items():
                line, first = words.format(seed=seed), name.startswith("first")
                for python in pythons * (number == 0 and not first):  # which fills the caches
                    _wait(python, line, Path(folder))
                for repeat in range(1 if first else REPEATS):
                    turn = -1 if (number + repeat) % 2 else 1
                    waits = [
                        _timed(python, line, Path(folder), first) for python in pythons[::turn]
                    ]
                    times[name].append(waits[::turn])
            step()
    report: dict[str, object] = {"rounds": rounds}
    for name, rows in times.items():
        report[name] = figures = dict[str, float]()
        for kind, (own, *other) in zip(
            ("", "processor_"), np.median(rows, 0).T.tolist(), strict=True
        ):
            figures |= {f"{kind}seconds": own} if own else {}
            if own and other:
                figures |= {f"against_{kind}seconds": other[0], f"{kind}speedup": other[0] / own}
    return report


def _timed(python: str, line: str, parent: Path, first: bool) -> tuple[float, float]:
    """A first game starts with no compiled kernels."""
    before, seconds, after = os.times(), _wait(python, line, parent, first), os.times()
    used = after.children_user + after.children_system
    return seconds, used - before.children_user - before.children_system


def _wait(python: str, line: str, parent: Path, first: bool = False) -> float:
    """Until the command ends, or has served its page."""
    folder, said, started = tempfile.mkdtemp(dir=parent), "", perf_counter()
    try:
        child = subprocess.Popen(
            [*command_of(python, _COMMAND), *line.split()],
            cwd=folder,
            env=os.environ | ({"NUMBA_CACHE_DIR": folder} if first else {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise BadInput(f"{python}: cannot be run: {error.strerror}.") from None
    with child:
        for said in child.stdout or ():
            if said.startswith(_LISTENING):
                try:
                    with closing(HTTPConnection(urlsplit(said.split()[3]).netloc)) as link:
                        link.request("GET", "/", headers={"Accept-Encoding": "gzip"})
                        link.getresponse().read()
                    return perf_counter() - started
                finally:
                    child.kill()
    if child.returncode:
        raise BadInput(f"{python}: cannot run `tacbot {line}`: {said.strip()}")
    return perf_counter() - started
