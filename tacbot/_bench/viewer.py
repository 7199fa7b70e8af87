"""`tacbot bench viewer`: what 100 spectators cost a live game, and how fast an SCM game opens.

Travel games are played in real time on a server in this process, unwatched and watched in turn.
The browser's figures need Playwright and Chromium.
"""

from __future__ import annotations

import contextlib
import gc
import re
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from protocol.travel.goods import HOTELS
from protocol.travel.rules import Rules
from tacbot._api.play import play
from tacbot._api.replay import replay
from tacbot._api.serve import Server, serve
from tacbot._bench.server_clients import in_worker
from tacbot._bench.viewer_clients import SPECTATORS, command, players, spectators
from tacbot._testing.browser import NoBrowser, chromium
from tacbot._workers.worker import Worker

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Page

DAYS, OPENINGS, WAIT_SECONDS = 220, 3, 2
FIELD = ("botticelli*3", "champion", "stockpiler", "undercutter")
# Drags the slider a day at each frame, and gives the frames' times.
SCRUB = """async () => {
  const slider = document.querySelector("input[type=range]"), frames = [];
  for (let day = 0; day <= slider.max; day++) {
    await new Promise(requestAnimationFrame);
    frames.push(performance.now());
    slider.value = day;
    slider.dispatchEvent(new Event("input"));
  }
  return frames;
}"""


def run(period: int, seed: int, step: Callable[[float], None]) -> dict[str, object]:
    """`period` is the seconds between hotel closings. Under 4, the SCM game is shorter too."""
    rules = Rules(length=9 * period, hotel_period=period, flight_period=1)
    days = min(DAYS, 15 * period**2)
    with tempfile.TemporaryDirectory() as folder:
        journal = play("scm", agents=FIELD, days=days, seed=seed, out=folder).journal
        assert journal
        step(period / 5)
        page = replay(journal, html=Path(folder, "game.html")).html
        assert page
        report: dict[str, Any] = {"scm_days": days, "scm_export_mb": page.stat().st_size / 1e6}
        with serve(
            port=0, scm_port=0, web_port=0, wait=WAIT_SECONDS, rules=rules, out=folder
        ) as server:
            gc.freeze()  # as `tacbot serve` does
            games = []
            for number, watched in enumerate((False, True, True, False)):
                games.append(_game(server, period, seed, journal.name if watched else None))
                step(period * (number + 2) / 6)
            try:
                with chromium() as browser:
                    report |= _in_a_browser(browser, server, journal, page)
            except NoBrowser as why:
                report["browser"] = f"not measured: {why}"
    alone, watched_ = _pooled([games[0], games[3]]), _pooled(games[1:3])
    shown = [closings for game in games for closings in game["shown"]]
    return {
        "baseline": "the same game unwatched: its median reply time, over that with spectators",
        "speedup": alone["median_reply_ms"] / watched_["median_reply_ms"],
        "spectators": SPECTATORS,
        "unwatched": alone,
        "watched": watched_,
        **report,
        "failed": sum(count < len(HOTELS) for count in shown)
        + watched_["closings_off_their_second"],
    }


def _game(server: Server, period: int, seed: int, past_game: str | None) -> dict[str, Any]:
    """It is watched if there is a past game for a spectator to open."""
    port, web = (int(server.addresses[name].rpartition(":")[2]) for name in ("travel", "web"))
    with contextlib.ExitStack() as clients:
        playing = clients.enter_context(in_worker(players, port, period, seed))
        game, start = playing.receive()
        time.sleep(max(start - time.time(), 0))
        used = time.process_time()
        if past_game:
            watching = in_worker(spectators, web, period, game, past_game)
            shown = clients.enter_context(watching).receive()
        seen: dict[str, Any] = playing.receive()
        time.sleep(max(start + 9 * period + 0.5 - time.time(), 0))
    load = (time.process_time() - used) / (time.time() - start)
    return seen | {"load": load, "shown": shown if past_game else []}


def _pooled(games: list[dict[str, Any]]) -> dict[str, Any]:
    waits = [1000 * wait for game in games for wait in game["waits"]]
    closings = [late for game in games for late in game["closings"]]
    median, high, most = np.percentile(waits, (50, 99, 100)).tolist()
    return {
        "median_reply_ms": median,
        "99%_reply_ms": high,
        "longest_reply_ms": most,
        "latest_closing_seen_ms": 1000 * max(filter(None, closings), default=0),
        "closings_off_their_second": sum(late is None or late >= 1 for late in closings),
        "share_of_a_core": float(np.mean([game["load"] for game in games])),
    }


def _in_a_browser(browser: Browser, server: Server, journal: Path, file: Path) -> dict[str, Any]:
    page = browser.new_page(viewport={"width": 1440, "height": 900})

    def from_the_file(_: int) -> None:
        _open(page, file.as_uri())

    def from_the_command(_: int) -> None:
        with contextlib.closing(Worker()) as worker:
            worker.send(partial(command, "replay", str(journal), "--web"))
            told = (re.search(r"http://\S+", text) for text in iter(worker.receive, None))
            _open(page, next(filter(None, told))[0])

    def from_the_lobby(attempt: int) -> None:
        """Under a new name, so that the server has not got it ready."""
        (copy := journal.with_stem(f"copy{attempt}")).hardlink_to(journal)
        _open(page, f"http://{server.addresses['web']}/replay/{copy.name}")

    openings = {}
    for way in (from_the_command, from_the_lobby, from_the_file):
        seconds = []
        for attempt in range(OPENINGS):
            page.goto("about:blank")
            began = time.perf_counter()
            way(attempt)
            seconds.append(time.perf_counter() - began)
        openings[way.__name__] = min(seconds)
    return {"best_seconds_to_open": openings, **_scrubbing(page)}


def _scrubbing(page: Page) -> dict[str, Any]:
    """By tab. The page's own thread is timed too, since other programs disturb that less."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return float(next(one["value"] for one in metrics if one["name"] == "TaskDuration"))

    rates, work = {}, {}
    for tab in page.locator(".tabs button").all():
        tab.click()
        page.wait_for_selector("canvas")
        before, frames, name = busy(), page.evaluate(SCRUB), tab.inner_text().lower()
        rates[name] = 1000 * (len(frames) - 1) / (frames[-1] - frames[0])
        work[name] = 1000 * (busy() - before) / len(frames)
    return {"scrubbing_frames_a_second": rates, "scrubbing_cpu_ms_a_frame": work}


def _open(page: Page, address: str) -> None:
    """Until its first chart is drawn."""
    page.goto(address)
    page.wait_for_function("() => document.querySelector('canvas')")
