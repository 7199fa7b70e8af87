"""`connect --web`."""

import asyncio
import json
import os
import queue
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import aiohttp
import pytest

import tacbot
from agent.live.recorder import Recorder
from local_server.replay.page_data import page_data
from local_server.viewer.own_seat import ClientState, OwnSeat
from protocol.scm.rules import Rules as ScmRules
from tacbot._games.recordings import open_replay
from tacbot._testing.virtual_server import virtual_server
from tacbot._workers.seat_page import SeatPage
from tests.browsing import near, rows, scores
from tests.classroom import BRIEF
from tests.recorded import Patient
from tests.samples import game_of
from tests.sockets import virtual


@pytest.mark.parametrize("rules", [BRIEF, ScmRules(days=6)], ids=["travel", "scm"])
@virtual
async def test_the_page_follows_the_journal_and_the_link_to_the_end(tmp_path, rules):
    game, address, troubles = game_of(rules), asyncio.Future(), []
    seat = OwnSeat(ClientState("me", "there"), lambda path: page_data(open_replay(path), ""))
    serving = asyncio.create_task(seat.serve(game.name, 0, address.set_result))

    def follow(journal):
        seat.state = ClientState("me", "there", journal=str(journal))

    async def watch():
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"{await address}data/seat") as feed,
        ):
            return [
                told["replay"] async for message in feed if (told := message.json()).get("replay")
            ]

    watching = asyncio.create_task(watch())
    async with (
        virtual_server(game, rules, ["idle"], 1, tmp_path, 0.01) as server,
        game.client(server.login, Recorder(tmp_path, None, follow, troubles.append)) as client,
    ):
        asyncio.get_running_loop().call_later(40, lambda: client.link.connection_lost(None))
        played = await client.play(Patient() if rules is BRIEF else game.strategies["idle"]())
    seat.state = ClientState("me", "there", journal=seat.state.journal, stopped=True)
    await serving
    *running, last = await watching
    assert [bool(trouble) for trouble in troubles] == [False, True, False]
    assert all(one["running"] and not one["problems"] for one in running if not one["finished"])
    assert len({one["end"] for one in running}) > 4
    assert last["hindsight"][0]["score"] == near(played.events[-1].score, 0.006)


@pytest.mark.slow
def test_a_port_that_is_taken_is_told_before_any_game(command, monkeypatch):
    monkeypatch.setenv("TACBOT_PASSWORD", "secret")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        words = "connect", f"127.0.0.1:{taken.getsockname()[1]}", "--user=me"
        outcome = command(*words, "--web", "--web-port", taken.getsockname()[1])
        assert outcome.status == 1 and "Cannot listen" in outcome.err
        assert command(*words, "--web-port=0").status == 2


def play_with_page(server, folder, on_page):
    options = {"user": "me", "password": "x", "strategy": Patient, "out": folder}
    return tacbot.connect(server.addresses["travel"], **options, web=True, on_page=on_page)


@pytest.fixture
def server(tmp_path):
    ports = {"port": 0, "scm_port": 0, "web_port": 0}
    with tacbot.serve(**ports, rules=BRIEF, speed=10, wait=0, fill="idle", out=tmp_path) as running:
        yield running


@pytest.mark.slow
def test_a_browser_shows_the_predictions_bids_and_link_as_they_come(visit, server, tmp_path):
    address = queue.Queue()
    with ThreadPoolExecutor() as threads:
        playing = threads.submit(play_with_page, server, tmp_path, address.put)
        page = visit(f"{address.get(timeout=60)}#tab=why")
        page.get_by_text("Predicted", exact=True).wait_for(timeout=60_000)
        assert "me is logged in" in page.text_content(".link") and not playing.done()
        assert rows(page, "What it predicted, and what happened")["Good hotel, night 2"][1] == "$55"
        [played] = playing.result()
    page.get_by_text("tacbot connect has ended").wait_for()
    assert scores(page) == near(
        [played.result.score], 0.006
    ) and "It could have scored" in page.text_content("main")
    page.keyboard.press("Home")
    assert rows(page, "What it bid")["Good hotel, night 2"] == ["Buy 1 at $900", "Bought 1 at $0"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_a_page_whose_process_is_frozen_delays_no_bid(server, tmp_path, monkeypatch):
    enter = SeatPage.__enter__

    def freeze(page):
        os.kill(page._worker._process.pid, signal.SIGSTOP)
        for _ in range(2000):  # far more than a pipe holds
            page.note_trouble("x" * 100)
        return enter(page)

    monkeypatch.setattr(SeatPage, "__enter__", freeze)
    [played] = play_with_page(server, tmp_path, lambda _: None)
    told = [json.loads(line) for line in played.journal.read_text().splitlines()]
    assert played.missed_deadlines == 0 and any(line.get("event") == "trade" for line in told)
