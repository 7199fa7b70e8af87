"""Runs trials on the tournaments' workers, and keeps each result under the call that gave it."""

import json
import sqlite3
import typing
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

import msgspec

from local_server.hosting.database import Layout
from protocol.terminal import progress
from tacbot._studies.design import Result
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.jobs import CallJob
from tacbot._workers.worker_pool import WorkerPool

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
class StoredLab:
    seed: int
    logs: Path | None
    venue: WorkerPool
    database: sqlite3.Connection
    commentary: FaultLog

    def run(self, title: str, trials: Iterable[partial[Result]]) -> list[Result]:
        # Another release may compute a trial otherwise, so its results are kept but not used.
        release, calls = metadata.version("tacbot"), [(_name(one), one) for one in trials]
        rows = self.database.execute(
            "SELECT trial, result FROM trials WHERE release = ?", [release]
        )
        known, wanted = dict(rows.fetchall()), dict(calls)
        missing = [name for name in wanted if name not in known]
        if done := len(wanted) - len(missing):
            self.commentary.say(f"{title}: {done} of {len(wanted)} are done already.")
        errands = (CallJob(partial(_as_json, wanted[name]), name) for name in missing)
        with progress(title, len(wanted), log_steps=True, quiet=self.commentary.quiet) as advance:
            advance(done)
            for number, result in self.venue.play(enumerate(errands)):
                known[name := missing[number]] = result
                insert = "INSERT OR IGNORE INTO trials VALUES (?, ?, ?)"
                self.database.execute(insert, (release, name, result))
                advance()
        kinds = {one.func: _returns(one.func) for one in wanted.values()}
        return [
            msgspec.convert(json.loads(known[name]), kinds[one.func], str_keys=True)
            for name, one in calls
        ]


def _name(trial: partial[Any]) -> str:
    home = trial.func.__module__.removeprefix("tacbot._studies.")
    return f"{home}.{trial.func.__name__}{_json([*trial.args, trial.keywords])}"


def _returns(function: Callable[..., Any]) -> Any:
    return typing.get_type_hints(function)["return"]


def _as_json(trial: partial[Any]) -> str:
    return _json(trial())


def _json(value: object) -> str:
    plain = msgspec.to_builtins(value, str_keys=True, enc_hook=lambda array: array.tolist())
    return json.dumps(plain, separators=(",", ":"))
