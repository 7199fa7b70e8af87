"""What makes one contest the same as another, so that a folder resumes only its own."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import msgspec

from protocol.chance import checked_seed
from protocol.errors import BadInput
from tacbot._agents.packing import PICKLE_DIGEST, PackedAgent, digest_of
from tacbot._experiments.store import ADJUSTABLE, Store
from tacbot._workers.jobs import GameJob


def terms_of(kind: str, job: GameJob, roles: Mapping[str, Sequence[PackedAgent]]) -> dict[str, Any]:
    """`roles` has the agents by role, such as the field."""
    prices = msgspec.json.encode(job.history, enc_hook=lambda array: array.tolist())
    apart = any(agent.launcher for agents in roles.values() for agent in agents)
    return {
        "kind": kind,
        "game": job.game.name,
        **{role: [agent.name for agent in agents] for role, agents in roles.items()},
        "code": {a.name: a.digest for agents in roles.values() for a in agents if a.digest},
        "rules": msgspec.json.decode(msgspec.json.encode(job.rules)),
        "history": job.history and digest_of(prices),
        "turn_limit": job.turn_limit,
        **({"memory-limit": job.memory_limit} if apart else {}),
    }


def agree(
    store: Store,
    terms: Mapping[str, Any],
    seed: int | None,
    folder: Path | None,
    warn: Callable[[str], None],
) -> int:
    """Begin the contest, or check that it is the stored one. Returns its first seed.

    More games extend it, and a longer turn limit has stalled games played again. A seed
    that is not given is the stored one.
    """
    with store.transaction():
        stored = store.terms() if store.last_game() >= 0 else {}
        asked = {**terms, "seed": checked_seed(stored.get("seed") if seed is None else seed)}
        differences = list(_differences(stored, asked)) if stored else []
        if not differences and terms["games"] <= store.last_game():
            differences.append("it has played more games than --games now asks for")
        if differences:
            raise BadInput(
                f"{folder} holds a different {stored['kind']}: {'; '.join(differences)}. "
                "Choose another --out, or delete that folder."
            )
        for name in _unchecked(stored, asked):
            warn(f"An earlier tacbot began this. Whether {name} has changed since cannot be told.")
        if (terms["turn_limit"] or math.inf) > (stored.get("turn_limit") or math.inf):
            store.forget_stalls()
        asked["releases"] = _releases(stored, adds_games=store.count() < terms["games"])
        if len(asked["releases"]) > 1:
            warn(
                f"{folder} mixes games of tacbot {' and '.join(asked['releases'])}, whose bundled "
                "agents may play differently. For one release alone, choose another --out."
            )
        store.set_terms(asked)
    return int(asked["seed"])


def _releases(stored: Mapping[str, Any], adds_games: bool) -> list[str]:
    """Those that play its games. The first ones stored no number."""
    earlier = stored.get("releases", ["0.3.0 or earlier"]) if stored else []
    return list(dict.fromkeys(earlier + [metadata.version("tacbot")] * adds_games))


def _unchecked(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> list[str]:
    """The agents whose stored digest was made in a way that is no longer used."""
    old = {n for n, digest in stored.get("code", {}).items() if PICKLE_DIGEST not in digest}
    return [name for name, new in asked["code"].items() if PICKLE_DIGEST in new and name in old]


def _differences(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> Iterator[str]:
    for key, new in asked.items():
        old = stored.get(key)
        if key == "code":
            edited = (name for name in new if stored[key].get(name, new[name]) != new[name])
            unchecked = _unchecked(stored, asked)
            yield from (f"the code of {n} has changed" for n in edited if n not in unchecked)
        elif key == "rules":
            changed = (name for name in new if stored[key].get(name, new[name]) != new[name])
            yield from (f"the rule {n} is {stored[key][n]} there, not {new[n]}" for n in changed)
        elif old == new or key in ADJUSTABLE:
            continue
        elif key == "history":
            yield "the price history is another"
        elif key == "memory-limit" and old is None:
            yield "no agent has a process of its own there"
        elif key == "kind":
            yield f"you now ask for a {new}"
        else:
            option = key if key.isupper() else f"--{key}"
            yield f"{option} is {_shown(old)} there, not {_shown(new)}"
        if key in ("kind", "game"):  # all else follows from these
            return


def _shown(value: object) -> str:
    if not isinstance(value, list):
        return str(value)
    counts = Counter(value)
    grouped = value == list(counts.elements())
    return " ".join((f"{k}*{n}" if n > 1 else k for k, n in counts.items()) if grouped else value)
