"""`tacbot.compare`"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from protocol.checks import check_count
from protocol.files import Place
from tacbot._agents.names import Agent, as_list, choose_game, field_of, find
from tacbot._agents.packing import PackedAgent
from tacbot._agents.simulation import load_rules
from tacbot._experiments.comparison import Comparison, Verdict
from tacbot._experiments.contest import Contest, Interrupted, pack_all
from tacbot._experiments.intervals import Estimate, estimate
from tacbot._experiments.store import Store, open_store
from tacbot._games.game import TURN_LIMIT
from tacbot._workers.jobs import checked_limit


def compare(
    a: Agent,
    b: Agent,
    *,
    game: str | None = None,
    field: Agent | Iterable[Agent] = (),
    games: int = 20,
    seed: int | None = None,
    rules: Any = None,
    days: int | None = None,
    history: Place | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    turn_limit: float = TURN_LIMIT,
    out: Place | None = None,
    quiet: bool = False,
) -> Comparison:
    """Play each of A and B in the same `games` games, as `tacbot compare` does.

    If `out` names a folder, the results are kept there, and the same call resumes them.
    """
    field = as_list(field)
    kind = choose_game(game, [a, b, *field])
    rules = load_rules(kind, rules, days)
    parcels = pack_all([find(kind, a), find(kind, b), *field_of(kind, field, rules.agents - 1)])
    sides, others = parcels[:2], parcels[2:]

    def schedule(first_seed: int, number: int) -> tuple[int, list[PackedAgent]]:
        pair, side = divmod(number, 2)
        seat = pair % rules.agents
        return first_seed + pair, [*others[:seat], sides[side], *others[seat:]]

    contest = Contest(
        game=kind,
        rules=rules,
        history=None if history is None else kind.load_history(history),
        seed=seed,
        games=2 * check_count("--games", games),
        workers=workers,
        scheduler=scheduler,
        turn_limit=checked_limit(turn_limit),
        folder=None if out is None else Path(out),
        quiet=quiet,
    )
    with open_store(contest.folder) as store:
        first = contest.begin(
            store, "comparison", {"A": sides[:1], "B": sides[1:], "field": others}
        )
        finished = contest.play(store, first, schedule)
        result = _comparison(store, kind.name, [parcel.name for parcel in parcels], first)
    if result is None or not finished:
        raise Interrupted(result)
    return result


def _comparison(store: Store, game: str, names: Sequence[str], seed: int) -> Comparison | None:
    scores = store.scores()
    rows = scores.rows[scores.rows["seat"] == scores.rows["game"] // 2 % (len(names) - 1)]
    whole = np.flatnonzero(np.diff(rows["seed"]) == 0)  # after Ctrl-C, some pairs are half played
    if not len(whole):
        return None
    a, b = rows[whole], rows[whole + 1]
    gaps = a["score"] - b["score"]
    total, parts = estimate(gaps), map(estimate, (a["parts"] - b["parts"]).T)
    unpaired = a["score"].var() + b["score"].var()
    return Comparison(
        game=game,
        a=names[0],
        b=names[1],
        field=list(names[2:]),
        seed=seed,
        games=len(gaps),
        difference=total.mean,
        low=total.low,
        high=total.high,
        verdict=_verdict(total) if gaps.any() else "same",
        mean_a=float(a["score"].mean()),
        mean_b=float(b["score"].mean()),
        wins=int((gaps > 0).sum()),
        losses=int((gaps < 0).sum()),
        parts=dict(zip(scores.parts, parts, strict=True)),
        pairing_gain=float(unpaired / gaps.var()) if gaps.var() > 1e-9 else None,
        worst_seed=int(a["seed"][gaps.argmin()]),
        worst_seat=int(a["seat"][gaps.argmin()]),
        marked=store.count(marked=True),
        faults=store.faults(),
    )


def _verdict(difference: Estimate) -> Verdict:
    if difference.low is None or difference.high is None:
        return "undecided"
    return "better" if difference.low > 0 else "worse" if difference.high < 0 else "undecided"
