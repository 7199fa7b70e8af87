"""`tacbot bench server`: a class's worth of real-time Travel games, beside a client that floods.

The server runs in this process, with accounts. The agents and the flooder have one each, and reach
it on loopback. The flood is on around every other hotel closing, so both cases meet the same games.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from local_server.hosting.accounts import Account, AccountFile
from protocol.travel.rules import Rules
from tacbot._api.serve import serve
from tacbot._bench.memory import peak_megabytes
from tacbot._bench.server_clients import (
    AGENTS,
    FLOODER,
    PASSWORD,
    agents,
    flooder,
    in_worker,
    is_flooded,
)

WAIT_SECONDS = 3


def run(period: int, seed: int, step: Callable[[float], None]) -> dict[str, object]:
    """`period` is the seconds between hotel closings, which is 60 in the standard game."""
    rules = Rules(length=9 * period, hotel_period=period, flight_period=min(period, 10))
    with tempfile.TemporaryDirectory() as folder:
        accounts = AccountFile(Path(folder, "accounts.sqlite"))
        one = Account.new(FLOODER, PASSWORD)
        accounts.store(one._replace(name=name) for name in (FLOODER, *AGENTS))
        ports: dict[str, Any] = {"port": 0, "scm_port": 0, "web_port": 0}
        with serve(
            **ports, accounts=accounts.path, wait=WAIT_SECONDS, fill="idle", rules=rules, out=folder
        ) as server:
            port = int(server.addresses["travel"].rpartition(":")[2])
            with in_worker(agents, port, period, seed) as playing:
                playing.receive()  # they have logged in
                with in_worker(flooder, port, period, seed) as flooding:
                    start = flooding.receive()  # it has the first seat
                    playing.send(None)
                    time.sleep(max(start - time.time(), 0))
                    used = time.process_time()
                    while (now := time.time() - start) < rules.length:
                        step(now / 9)
                        time.sleep(min(1, rules.length - now))
                    used = time.process_time() - used
                    seen, flood = playing.receive(), flooding.receive()
    late = [seconds for seconds in seen.closings if seconds is None or seconds >= 1]
    problems = [text for game in server.games for text in game.result.problems] + seen.refused
    return {
        "baseline": "real time: the server's one core could carry this many times the load",
        "speedup": rules.length / used,
        "agents": len(AGENTS),
        "games": len(server.games),
        "seconds": rules.length,
        "share_of_a_core": used / rules.length,
        "peak_memory_mb": peak_megabytes(),
        "hotel_closings": len(seen.closings),
        "closings_off_their_second": len(late),
        "latest_closing_seen_ms": 1000 * max(filter(None, seen.closings), default=0),
        "latency_ms": _latency(seen.replies, period, flooded=False),
        "latency_in_flood_ms": _latency(seen.replies, period, flooded=True),
        "flood": flood,
        "problems": problems[:10],
        "failed": len(late) + len(problems),
    }


def _latency(replies: list[tuple[float, float]], period: int, flooded: bool) -> dict[str, float]:
    waits = [1000 * wait for at, wait in replies if is_flooded(at, period) == flooded]
    median, high, most = np.percentile(waits, (50, 99, 100)).tolist()
    return {"replies": len(waits), "median": median, "99%": high, "most": most}
