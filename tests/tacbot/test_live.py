"""The two live commands, as separate processes."""

import json
import os
import re
import signal
import socket
import subprocess
import sys

import pytest
from rich.console import Console

import tacbot
from protocol.travel.goods import Good
from protocol.travel.view import Quote
from tacbot._travel.screen import TravelScreen
from tests.samples import ROOT, view_with

REMEMBERS = """
from tacbot.travel import TravelDecision

class Remembers:
    def __init__(self, history):
        self.newest = float(history.games[-1].sum())

    def decide(self, view):
        return TravelDecision(notes={"newest": self.newest}, wake=1e9)
"""


@pytest.fixture
def served(tmp_path):
    (tmp_path / "short.toml").write_text("length = 180")
    options = "--port 0 --scm-port 0 --days 12 --speed 90 --wait 0 --fill dummy"
    options += " --seed 3 --rules short.toml --out served"
    with subprocess.Popen(
        [sys.executable, "-m", "tacbot", "serve", *options.split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield process, *re.findall(r"127\.0\.0\.1:(\d+)", process.stderr.readline())
        finally:
            process.kill()


def test_connect_plays_game_after_game_and_agrees_with_the_server(command, served, tmp_path):
    process, port, _ = served
    conf = f"host=127.0.0.1\nport={port}\nagent=A student\npassword=hunter2\nexitAfterGames=2"
    (tmp_path / "agent.conf").write_text(conf)
    outcome = command("connect", "--config", "agent.conf", "--strategy", "dummy", "--json")
    games = outcome.json["games"]
    assert [game["id"] for game in games] == [1, 2]
    for game in games:
        truth = tacbot.replay(f"served/travel-game{game['id']}-server.jsonl")
        assert (truth.results[0].agent, truth.results[0].score) == ("A student", game["score"])
        assert truth.seed == 2 + game["id"]
    assert re.search(r"\d:\d\d of 3:00, 16 flights", outcome.err)
    if sys.platform != "win32":
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=30)
        assert process.returncode == 0 and "Standings" in out and "Traceback" not in err
        assert "hunter2" not in out + err + outcome.err


def test_connect_learns_from_the_game_that_it_has_played(command, served, tmp_path, monkeypatch):
    monkeypatch.setenv("TACBOT_PASSWORD", "x")
    (tmp_path / "mine.py").write_text(REMEMBERS)
    options = "--user me --strategy mine.py --games 2 --json"
    games = command("connect", f"127.0.0.1:{served[1]}", *options.split()).json["games"]
    lines = (tmp_path / games[1]["journal"]).read_text().splitlines()
    [decision] = [event for event in map(json.loads, lines) if event.get("event") == "decide"]
    # Dummies trade no tickets, so the first game's prices are all 200 to buy and 0 to sell.
    assert decision["notes"]["newest"] == 200 * 12 * 54


def test_one_server_hosts_scm_too_and_aw_conf_is_read(command, served, tmp_path):
    conf = f"serverHost=127.0.0.1\nserverPort={served[2]}\nagentName=me\nagentPassword=x"
    (tmp_path / "aw.conf").write_text(conf)
    [game] = command("connect", "--game", "scm", "--config", "aw.conf", "--json").json["games"]
    truth = tacbot.replay("served/scm-game1-server.jsonl").results
    assert [seat.agent for seat in truth] == ["me", *["dummy"] * 5]
    assert truth[0].score == game["score"] != 0


def test_an_unreachable_host_gets_one_line(command, monkeypatch):
    monkeypatch.setenv("TACBOT_PASSWORD", "x")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        outcome = command("connect", f"127.0.0.1:{deaf.getsockname()[1]}", "--user", "me")
    assert outcome.status == 1 and outcome.err.count("\n") == 1 and "Cannot reach" in outcome.err


def test_a_port_in_use_gets_one_line(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = command("serve", "--port", taken.getsockname()[1], "--scm-port", 0)
    assert outcome.status == 1 and outcome.err.count("\n") == 1 and "Cannot listen" in outcome.err


def test_the_panel_shows_the_clock_prices_holdings_and_expected_score():
    view = view_with(125, quotes={Good.OUT_5: Quote(120, 777)}, holdings={Good.OUT_5: 3})
    console = Console(width=80, record=True)
    screen = TravelScreen()
    screen.expected = 4123.4
    console.print(screen.panel(view))
    text = console.export_text()
    assert "2:05 of 9:00" in text and "777 (3)" in text and "expected score 4123" in text
