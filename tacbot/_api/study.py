"""`tacbot.study`"""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import get_type_hints

from msgspec import Struct

from protocol.chance import checked_seed
from protocol.errors import BadInput, one_of
from protocol.files import Place
from protocol.settings import changed
from tacbot._experiments.store import open_results
from tacbot._studies import STUDIES
from tacbot._studies.design import Study, explained
from tacbot._studies.exports import check_unclaimed, export
from tacbot._studies.report import Setting, StudyReport
from tacbot._studies.stored_trials import LAYOUT, Runner
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.pools import check_pool, open_pool


def study(
    name: str,
    *,
    seed: int = 0,
    quick: bool = False,
    whole: bool = False,
    settings: Mapping[str, object] | None = None,
    logs: Place | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Place | None = None,
    quiet: bool = False,
) -> StudyReport:
    """Rerun an experiment of the thesis, as `tacbot study` does.

    If `out` names a folder, the trials and the exports are kept there, and the same call resumes.
    """
    name = one_of(name, STUDIES, "study")
    design: Study[Struct] = import_module(f"tacbot._studies.{name.replace('-', '_')}").STUDY
    if quick and whole:
        raise BadInput("Give --quick or --whole, not both.")
    if logs is not None and not design.reads_logs:
        raise BadInput(f"The {name} study reads no --logs.")
    size = design.quick if quick else design.whole if whole else design.default or design.whole
    chosen = changed(size, dict(settings or {}), f"The settings of {name}")
    check_pool(workers, scheduler)
    seed, folder = checked_seed(seed), None if out is None else Path(out)
    store, log = folder and folder / f"{name}.sqlite", FaultLog(None, quiet)
    if store and not _has_trials(store):
        check_unclaimed(store.parent, name)
    with open_results(store, LAYOUT) as trials, open_pool(workers, scheduler, log) as pool:
        runner = Runner(seed, None if logs is None else Path(logs), pool, trials, log)
        findings = design.conduct(chosen, runner)
    findings = replace(findings, rows=[explained(row, design.reasons) for row in findings.rows])
    described = [
        Setting(field, getattr(chosen, field), getattr(design.whole, field), hint.__metadata__[-1])
        for field, hint in get_type_hints(type(chosen), include_extras=True).items()
    ]
    files = (store, *export(name, findings, store.parent)) if store else ()
    rows, notes = list(findings.rows), list(findings.notes)
    return StudyReport(name, seed, rows, notes, described, runner.logs, files)


def _has_trials(store: Path) -> bool:
    if not store.exists():
        return False
    with open_results(store, LAYOUT) as trials:
        return bool(trials.execute("SELECT 1 FROM trials").fetchone())
