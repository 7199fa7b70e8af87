"""The table of profiles and the page of `payoffs`, which are made again at each run."""

from dataclasses import asdict, replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from local_server.viewer.page import pack, page
from optimizers.kernels.compiled import Floats
from tacbot._experiments.exports import write_report
from tacbot._experiments.files import remake, write_csv
from tacbot._experiments.payoffs import Payoffs, cautions, invasions_in_words
from tacbot._experiments.store import FILE_NAME
from tacbot._experiments.symmetric_game import SymmetricGame, profiles_among
from tacbot._games.names import game_named
from tacbot._workers.fault_log import faults_in_words

PROFILES = "profiles.csv"
SCRIPT = Path(__file__).resolve().parent / "static" / "payoffs.js"
GRID = 15  # the triangle's arrows are this many to a side


def export_payoffs(result: Payoffs, estimated: SymmetricGame, folder: Path) -> Payoffs:
    """The result, with the paths of what was written."""
    game = game_named(result.game)
    rows = (
        {f"seats of {agent}": one.seats.get(agent, 0) for agent in result.agents}
        | {"games": one.games}
        | {
            f"payoff of {a}": round(one.payoffs[a], 4) if a in one.seats else None
            for a in result.agents
        }
        for one in result.profiles
    )
    kept = ("agents", "games", "seed", "possible", "equilibria", "nearest", "invasions")
    report = {key: value for key, value in asdict(result).items() if key in kept} | {
        "title": game.title,
        "unit": game.unit,
        "played": len(result.profiles),
        "warnings": [*cautions(result), *faults_in_words(result.faults)],
        "verdicts": list(invasions_in_words(result)),
        "dynamics": _dynamics(result, estimated),
    }
    written = remake(folder, {PROFILES: partial(write_csv, rows=rows)})
    html = page(SCRIPT, pack(report))
    return replace(result, files=(folder / FILE_NAME, *written), report=write_report(folder, html))


def _dynamics(result: Payoffs, game: SymmetricGame) -> dict[str, Any] | None:
    """The replicator dynamics, in which each agent's share grows with its lead over the mean.

    Of the trios whose profiles were all played, it takes the one that the equilibria use most.
    """
    mixtures = [np.array(list(one.mixture.values())) for one in result.equilibria]
    use = sum(mixtures, np.zeros(game.agents))
    trios = [list(trio) for trio in combinations(range(game.agents), 3) if game.knows(trio)]
    if not trios:
        return None
    trio = max(trios, key=lambda three: use[three].sum())

    def arrow(mixture: Floats) -> list[list[float]]:
        return [mixture[trio].tolist(), (mixture * game.gains(mixture))[trio].tolist()]

    grid = np.array(list(profiles_among(trio, game.agents, GRID))) / GRID
    return {
        "agents": trio,
        "arrows": list(map(arrow, grid)),
        "equilibria": [one[trio].tolist() for one in mixtures if not np.delete(one, trio).any()],
    }
