"""Runs trials on the tournaments' workers, and keeps each result under the call that gave it."""

import json
import sqlite3
import typing
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import TypeVar

import msgspec

from local_server.hosting.database import Layout
from protocol.terminal import progress
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.jobs import CallJob
from tacbot._workers.worker_pool import WorkerPool

Result = TypeVar("Result")

LAYOUT = Layout(
    "a study's trials",
    mark=b"TACs",
    version=1,
    tables=(
        "CREATE TABLE trials (release TEXT NOT NULL, trial TEXT NOT NULL, result TEXT NOT NULL, "
        "PRIMARY KEY (release, trial))",
    ),
)


@dataclass
class Runner:
    """Runs a study's trials."""

    seed: int
    logs: Path | None
    pool: WorkerPool
    database: sqlite3.Connection
    log: FaultLog

    def repeat(
        self, title: str, trial: Callable[..., Result], count: int, *args: object
    ) -> list[Result]:
        """`trial(seed, number, *args)` for each number up to `count`."""
        return self.run(title, (partial(trial, self.seed, n, *args) for n in range(count)))

    def run(self, title: str, trials: Iterable[partial[Result]]) -> list[Result]:
        """The results in order, from the workers, or from the store if they are known.

        A trial is a function of a module with arguments that JSON can hold. They must settle its
        result, which comes back as the function's return annotation says.
        """
        # Another release may compute a trial otherwise, so its results are kept but not used.
        release, calls = metadata.version("tacbot"), [(_name(one), one) for one in trials]
        rows = self.database.execute(
            "SELECT trial, result FROM trials WHERE release = ?", [release]
        )
        known, wanted = dict(rows.fetchall()), dict(calls)
        missing = [name for name in wanted if name not in known]
        if done := len(wanted) - len(missing):
            self.log.say(f"{title}: {done} of {len(wanted)} are done already.")
        jobs = (CallJob(partial(_as_json, wanted[name]), name) for name in missing)
        with progress(title, len(wanted), log_steps=True, quiet=self.log.quiet) as advance:
            advance(done)
            for number, result in self.pool.play(enumerate(jobs)):
                known[name := missing[number]] = result
                insert = "INSERT OR IGNORE INTO trials VALUES (?, ?, ?)"
                self.database.execute(insert, (release, name, result))
                advance()
        kinds = {f: typing.get_type_hints(f)["return"] for f in {one.func for _, one in calls}}
        return [
            msgspec.convert(json.loads(known[name]), kinds[one.func], str_keys=True)
            for name, one in calls
        ]


def _name(trial: partial[Result]) -> str:
    home = trial.func.__module__.removeprefix("tacbot._studies.")
    return f"{home}.{trial.func.__name__}{_json([*trial.args, trial.keywords])}"


def _as_json(trial: partial[Result]) -> str:
    return _json(trial())


def _json(value: object) -> str:
    plain = msgspec.to_builtins(value, str_keys=True, enc_hook=lambda array: array.tolist())
    return json.dumps(plain, separators=(",", ":"))
