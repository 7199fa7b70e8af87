"""The benchmarks, one in each module, and `tacbot.bench`, which runs them."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from protocol.errors import BadInput, one_of
from protocol.files import Place
from protocol.terminal import progress

# How many problems, games or cases: by default, and when quick.
SIZES = {
    "speed": (5, 1),
    "waits": (3, 1),  # rounds
    "match": (5, 1),
    "saa": (100, 4),
    "hotels": (40, 2),
    "tournament": (200, 4),
    "programs": (30, 1),
    "travel": (5, 1),
    "allocation": (1000, 100),
    "scm": (3, 1),
    "marginal": (20, 4),
    "faults": (1000, 10),
    "cuts": (40, 2),
    "server": (60, 2),  # seconds between hotel closings
    "viewer": (4, 1),  # likewise
    "lobby": (5000, 100),  # past games
}


def bench(
    name: str,
    *,
    quick: bool = False,
    size: int | None = None,
    seed: int = 0,
    against: Place | None = None,
    fields: Sequence[str] = (),
) -> dict[str, Any]:
    """Run a benchmark, and give what `tacbot bench --json` prints.

    `speed` and `waits` also measure the tacbot that the Python `against` has installed. `fields`
    are those of `speed`.
    """
    name = one_of(name, SIZES, "benchmark")
    more = {key: value for key, value in {"against": against, "fields": fields}.items() if value}
    if fields and name != "speed":
        raise BadInput("--field is for the benchmark `speed`.")
    if against and name not in ("speed", "waits"):
        raise BadInput("--against is for the benchmarks `speed` and `waits`.")
    benchmark, size = import_module(f"tacbot._bench.{name}"), size or SIZES[name][quick]
    if game := getattr(benchmark, "GAME", None):
        game.warm_up()
    with progress(f"Measuring {name}", size, log_steps=True) as advance:
        return dict(benchmark.run(size, seed, advance, **more))
