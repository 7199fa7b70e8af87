"""What marking a folder adds: a row for each entry, and a page to hand back to it."""

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import msgspec
import numpy as np

from protocol.files import as_json, make_folder, safe_stem
from protocol.terminal import command_line, ranks
from tacbot._experiments.feedback import Feedback, WorstGame
from tacbot._experiments.files import remake, write_csv
from tacbot._experiments.roster import Roster, roster_in
from tacbot._experiments.standings import Tournament
from tacbot._experiments.store import Scores, Store
from tacbot._games.game import Game
from tacbot._workers.fault_log import faults_in_words

GRADEBOOK, PAGES, RULES = "gradebook.csv", "feedback", "rules.json"


def write_gradebook(
    store: Store, scores: Scores, result: Tournament, game: Game, folder: Path
) -> Tournament:
    """The result, with the paths of what was written."""
    if not (roster := roster_in(store)).entries:
        return result
    make_folder(pages := folder / PAGES)
    if (rules := store.terms()["rules"]) != _standard_rules(game):
        remake(pages, {RULES: lambda path: path.write_text(as_json(rules))})
        roster = replace(roster, options=(*roster.options, "--rules", str(pages / RULES)))
    feedback = list(_feedback(roster, scores, result, game))
    names = dict(zip(roster.entries, _file_names(roster.entries), strict=True))
    files = {names[one.agent]: one for one in feedback}
    remake(pages, {name: one.write for name, one in files.items()})
    rows = (_row(one, f"{PAGES}/{name}") for name, one in files.items())
    written = remake(folder, {GRADEBOOK: partial(write_csv, rows=rows)})
    return replace(result, files=(*result.files, *written), gradebook=next(iter(written), None))


def _standard_rules(game: Game) -> object:
    return msgspec.json.decode(msgspec.json.encode(game.rules()))


def _feedback(roster: Roster, scores: Scores, result: Tournament, game: Game) -> Iterator[Feedback]:
    """Best first. Only the entries are ranked, and not the field."""
    played = [one for one in result.standings if one.agent in roster.entries]
    standings = {one.agent: one for one in played}
    places = dict(zip(standings, ranks([one.mean for one in played]), strict=True))
    reasons = {one.agent: one.why for one in result.unloadable}
    for agent in dict.fromkeys([*standings, *roster.entries]):
        yield Feedback(
            agent,
            game,
            played,
            standings.get(agent),
            places.get(agent),
            reasons.get(agent, "" if agent in standings else "It has no game that counts yet."),
            [fault for fault in result.faults if fault.agent == agent],
            [one for one in result.flagged if agent in (one.buyer, one.seller)],
            _worst_game(agent, roster, scores, game) if agent in standings else None,
        )


def _worst_game(agent: str, roster: Roster, scores: Scores, game: Game) -> WorstGame:
    own = scores.rows[scores.rows["agent"] == scores.agents.index(agent)]
    worst = own[np.argmin(own["score"])]
    table = [scores.agents[n] for n in scores.rows["agent"][scores.rows["game"] == worst["game"]]]
    seats = (word for name in table for word in ("--agents", roster.entries.get(name, name)))
    command = command_line("play", game.name, "--seed", worst["seed"], *roster.options, *seats)
    return WorstGame(int(worst["game"]), int(worst["seat"]), float(worst["score"]), command)


def _file_names(agents: Iterable[str]) -> Iterator[str]:
    """Apart even where letter case counts for nothing, and none that Windows keeps for a device."""
    used = set()
    for agent in agents:
        stem = re.sub(
            r"(?i)^(?=[.]|(con|prn|aux|nul|com\d|lpt\d)([.]|$))", "_", safe_stem(agent)[:50]
        )
        names = (f"{stem}{f'_{copy}' * (copy > 1)}.html" for copy in itertools.count(1))
        used.add((name := next(n for n in names if n.casefold() not in used)).casefold())
        yield name


def _row(one: Feedback, page: str) -> dict[str, object]:
    score, edge = one.standing, one.standing and one.standing.edge
    figures = {
        **{key: getattr(score, key, None) for key in ("mean", "low", "high")},
        "edge": getattr(edge, "mean", None),
        **{f"edge_{key}": getattr(edge, key, None) for key in ("low", "high")},
    }
    return {
        "agent": one.agent,
        "rank": one.rank,
        **{key: None if x is None else round(x, 2) for key, x in figures.items()},
        "seats": score.seats if score else 0,
        "faults": sum(fault.count for fault in one.faults),
        "flagged": len({flag.id for flag in one.flagged}),
        "why": one.why or " ".join(faults_in_words(one.faults)),
        "page": page,
    }
