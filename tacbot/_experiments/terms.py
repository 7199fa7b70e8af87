"""What makes one contest the same as another, so that a folder resumes only its own."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import msgspec

from protocol.errors import BadInput
from tacbot._agents.packing import PackedAgent
from tacbot._agents.simulation import checked_seed
from tacbot._experiments.store import ADJUSTABLE, Store


def terms_of(
    kind: str, game: str, rules: Any, history: object, casts: Mapping[str, Sequence[PackedAgent]]
) -> dict[str, Any]:
    """`casts` has the agents by role, such as the field."""
    prices = history and hashlib.sha256(_plain(history)).hexdigest()[:16]
    return {
        "kind": kind,
        "game": game,
        **{role: [parcel.name for parcel in cast] for role, cast in casts.items()},
        "code": {p.name: p.digest for cast in casts.values() for p in cast if p.digest},
        "rules": msgspec.json.decode(msgspec.json.encode(rules)),
        "history": prices,
    }


def agree(store: Store, terms: Mapping[str, Any], seed: int | None, folder: Path | None) -> int:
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
        if (terms["turn_limit"] or math.inf) > (stored.get("turn_limit") or math.inf):
            store.forget_stalls()
        store.set_terms(asked)
    return int(asked["seed"])


def _plain(history: Any) -> bytes:
    return msgspec.json.encode(history, enc_hook=lambda array: array.tolist())


def _differences(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> Iterator[str]:
    for key, new in asked.items():
        old = stored.get(key)
        if key == "code":
            edited = (name for name in new if stored[key].get(name, new[name]) != new[name])
            yield from (f"the code of {name} has changed" for name in edited)
        elif key == "rules":
            changed = (name for name in new if stored[key].get(name, new[name]) != new[name])
            yield from (f"the rule {n} is {stored[key][n]} there, not {new[n]}" for n in changed)
        elif old == new or key in ADJUSTABLE:
            continue
        elif key == "history":
            yield "the price history is another"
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
