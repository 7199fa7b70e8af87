"""`tacbot bench speed`: whole games' processor time, in turns with another installed version."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from statistics import fmean

from protocol.errors import BadInput
from protocol.files import Place
from tacbot._agents.clash import HOME

FIELDS = (
    "scm botticelli*6",
    "scm champion*6",
    "scm dummy*6",
    "travel roxybot*8",
    "travel champion*8",
)
# It may run on any release, so it uses only the public API.
_PLAYER = """
import json, sys, time, tacbot
for line in sys.stdin:
    game, agents, seed, options = json.loads(line)
    started = time.process_time()
    results = tacbot.play(game, agents=agents, seed=seed, **options).results
    print(json.dumps([time.process_time() - started, [one.score for one in results]]), flush=True)
"""
Play = Callable[..., tuple[float, list[float]]]


def run(
    seeds: int,
    seed: int,
    step: Callable[[], None],
    against: Place | None = None,
    fields: Sequence[str] = FIELDS,
) -> dict[str, object]:
    """A field is a game and its agents, with spaces between them."""
    times: dict[str, list[list[float]]] = {field: [] for field in fields}
    alike = dict.fromkeys(fields, True)
    with ExitStack() as stack:
        pythons = [sys.executable, *[against] * (against is not None)]
        players = [stack.enter_context(_player(str(python))) for python in pythons]
        for number in range(seeds):
            for field in fields:
                game, *agents = field.split()
                for play in players * (number == 0):  # which loads the kernels
                    play(game, agents, seed + seeds, {"days": 30} if game == "scm" else {})
                turn = -1 if number % 2 else 1
                played = [play(game, agents, seed + number, {}) for play in players[::turn]][::turn]
                times[field].append([seconds for seconds, _ in played])
                alike[field] &= played[0][1] == played[-1][1]
            step()
    report: dict[str, object] = {"seeds": seeds}
    for field, rows in times.items():
        own, *other = map(fmean, zip(*rows, strict=True))
        compared = {"against_seconds": other[0], "speedup": other[0] / own} if other else {}
        report[field] = (
            {"seconds": own} | compared | ({"same_scores": alike[field]} if other else {})
        )
    return report


def command_of(python: str, code: str) -> list[str]:
    """Runs the code with the tacbot that `python` has installed. Our own Python gets this one."""
    own = [f"import sys; sys.path.insert(0, {str(HOME)!r})"] * (python == sys.executable)
    program = os.path.abspath(shutil.which(python) or python)  # noqa: PTH100 (a venv's is a link)
    return [program, "-I", "-c", "\n".join([*own, code])]


@contextmanager
def _player(python: str) -> Iterator[Play]:
    """It starts in an empty folder, where no checkout can hide the installed version."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as errors:
        try:
            child = subprocess.Popen(
                command_of(python, _PLAYER),
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )
        except OSError as error:
            raise BadInput(f"{python}: cannot be run: {error.strerror}.") from None

        def play(*request: object) -> tuple[float, list[float]]:
            assert child.stdin and child.stdout
            print(json.dumps(request), file=child.stdin, flush=True)
            if not (answer := child.stdout.readline()):
                errors.seek(0)
                cause = errors.read().strip().rpartition("\n")[2]
                raise BadInput(f"{python}: cannot play {request[1]}: {cause}")
            seconds, scores = json.loads(answer)
            return seconds, scores

        with child:
            try:
                yield play
            finally:
                child.kill()
