"""`tacbot connect`: once against a real `tacbot serve`, and otherwise on the virtual clock."""

import asyncio
import json
import os
import re
import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest
from rich.console import Console

import tacbot
from agent.live.reconnecting import Reconnector
from agent.travel.live.screen import TravelScreen
from local_server.network.connections import Connections
from protocol.clock import monotonic
from protocol.scm.rules import Rules as ScmRules
from protocol.travel.goods import Good
from protocol.travel.view import Quote
from protocol.travel.wire import requests
from tacbot._testing.virtual_loop import run_virtually
from tests.samples import ROOT, SHORT, game_of, view_with
from tests.sockets import server

PORT = 7000
ADDRESS = f"127.0.0.1:{PORT}"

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
    options = "--port 0 --scm-port 0 --web-port 0 --speed 90 --wait 0 --fill dummy"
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
            yield process, re.search(r"travel=127\.0\.0\.1:(\d+)", process.stderr.readline())[1]
        finally:
            process.kill()


@pytest.fixture
def hosted(monkeypatch, tmp_path):
    """Puts the next `connect` on the virtual clock, beside a server that runs for each lifetime."""
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def host(rules=SHORT, lifetimes=(5000,)):
        async def serve():
            for seconds in lifetimes:
                async with server(tmp_path / "served", rules, 1, ("dummy",), port=PORT) as running:
                    await running.listen_web(PORT + 1)
                    await asyncio.sleep(seconds)

        async def beside(work):
            serving = asyncio.create_task(serve())
            await asyncio.sleep(0.1)
            try:
                return await work
            finally:
                serving.cancel()

        monkeypatch.setattr(
            "tacbot._api.connect.Background",
            lambda work: SimpleNamespace(result=lambda: run_virtually(beside(work))),
        )

    return host


@pytest.fixture
def password(monkeypatch):
    monkeypatch.setenv("TACBOT_PASSWORD", "x")


@pytest.mark.slow
def test_connect_agrees_with_a_real_server_which_stops_on_ctrl_c(command, served, monkeypatch):
    process, port = served
    second = command("serve", "--port=0", "--scm-port=0", "--web-port=0", "--out=served")
    assert second.status == 2 and second.err.count("\n") == 1 and "another server" in second.err
    monkeypatch.setenv("TACBOT_PASSWORD", "hunter2")
    outcome = command("connect", f"127.0.0.1:{port}", "--user=me", "--strategy=dummy", "--json")
    [game] = outcome.json["games"]
    truth = tacbot.replay(f"served/travel-game{game['id']}-server.jsonl")
    assert (truth.results[0].score, truth.seed) == (game["score"], 2 + game["id"])
    if sys.platform != "win32":
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=30)
        assert process.returncode == 0 and "Standings" in out and "Traceback" not in err
        assert "hunter2" not in out + err + outcome.err


@pytest.mark.parametrize("way", [f"port={PORT}", f"port={PORT + 1}\nconnection=TACHttpConnection"])
def test_connect_plays_game_after_game_and_agrees_with_the_server(command, hosted, tmp_path, way):
    hosted()
    conf = f"host=127.0.0.1\n{way}\nagent=A student\npassword=hunter2\nexitAfterGames=2"
    (tmp_path / "agent.conf").write_text(conf)
    outcome = command("connect", "--config", "agent.conf", "--strategy", "dummy", "--json")
    games = outcome.json["games"]
    assert [game["id"] for game in games] == [1, 2]
    for game in games:
        truth = tacbot.replay(f"served/travel-game{game['id']}-server.jsonl")
        assert (truth.results[0].agent, truth.results[0].score) == ("A student", game["score"])
    assert re.search(r"\d:\d\d of 3:00, 16 flights", outcome.err) and "hunter2" not in outcome.err


def test_connect_learns_from_the_game_that_it_has_played(command, hosted, password, tmp_path):
    hosted()
    (tmp_path / "mine.py").write_text(REMEMBERS)
    options = "--user me --strategy mine.py --games 2 --json"
    games = command("connect", ADDRESS, *options.split()).json["games"]
    lines = (tmp_path / games[1]["journal"]).read_text().splitlines()
    [decision] = [event for event in map(json.loads, lines) if event.get("event") == "decide"]
    # Dummies trade no tickets, so the first game's prices are all 200 to buy and 0 to sell.
    assert decision["notes"]["newest"] == 200 * 12 * 54


def test_an_aw_conf_is_enough_to_play_scm(command, hosted, tmp_path):
    hosted(ScmRules(days=12))
    conf = f"serverHost=127.0.0.1\nserverPort={PORT}\nagentName=me\nagentPassword=x"
    (tmp_path / "aw.conf").write_text(conf)
    [game] = command("connect", "--config", "aw.conf", "--json").json["games"]
    truth = tacbot.replay("served/scm-game1-server.jsonl").results
    assert [seat.agent for seat in truth] == ["me", *["dummy"] * 5]
    assert truth[0].score == game["score"] != 0


def test_a_void_game_is_told_of_and_not_counted(command, hosted, password):
    hosted(lifetimes=(70, 5000))
    outcome = command("connect", ADDRESS, "--user=me", "--strategy=dummy", "--json")
    assert "Game 1 is void" in outcome.err and "Joining the next" in outcome.err
    assert [game["utility"] > 0 for game in outcome.json["games"]] == [True]


def test_an_unreachable_host_gets_one_line_when_no_retry_is_wanted(command, password):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        outcome = command("connect", f"127.0.0.1:{deaf.getsockname()[1]}", "--user=me", "--retry=0")
    assert outcome.status == 1 and outcome.err.count("\n") == 1 and "Cannot reach" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([f"http://{ADDRESS}/me/hunter2"], "must be HOST:PORT"),
        ([f"https://{ADDRESS}"], "or http://HOST:PORT"),
        ([f"http://{ADDRESS}", "--game=scm"], "SCM has no HTTP transport"),
        ([ADDRESS, "--retry=nan"], "--retry is nan"),
    ],
)
def test_a_bad_address_or_retry_is_refused_in_one_line(command, hosted, password, arguments, words):
    hosted(lifetimes=())
    outcome = command("connect", *arguments, "--user=me")
    assert outcome.status == 2 and outcome.err.count("\n") == 1
    assert words in outcome.err and "hunter2" not in outcome.err


def test_a_port_in_use_gets_one_line(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = command("serve", "--port", taken.getsockname()[1], "--scm-port=0", "--web-port=0")
    assert outcome.status == 1 and outcome.err.count("\n") == 1 and "Cannot listen" in outcome.err


def test_the_panel_shows_the_clock_prices_holdings_and_expected_score():
    view = view_with(125, quotes={Good.OUT_5: Quote(120, 777)}, holdings={Good.OUT_5: 3})
    console = Console(width=80, record=True)
    screen = TravelScreen()
    screen.expected = 4123.4
    console.print(screen.panel(view))
    text = console.export_text()
    assert "2:05 of 9:00" in text and "777 (3)" in text and "expected score 4123" in text


@pytest.mark.slow
def test_a_server_that_was_killed_or_closed_leaves_its_folder_to_the_next(served, tmp_path):
    served[0].kill()
    served[0].wait()
    options = {"port": 0, "scm_port": 0, "web_port": 0, "out": tmp_path / "served"}
    for _ in range(2):
        with tacbot.serve(**options), pytest.raises(tacbot.BadInput, match="another server"):
            tacbot.serve(**options | {"out": tmp_path / "served/../served"})


def test_by_default_an_agent_that_asks_30_seconds_later_gets_the_same_game(tmp_path, monkeypatch):
    monkeypatch.setattr("tacbot._api.serve.Server", lambda setup, _: [*setup.hostings.values()])
    travel, _ = tacbot.serve(out=tmp_path)

    async def games():
        async with server(tmp_path, speed=1, wait=travel.wait) as host, host.login("a") as early:
            first = await early.ask(requests.NextGame())
            await asyncio.sleep(32)
            async with host.login("b") as late:
                return first, await late.ask(requests.NextGame())

    first, second = run_virtually(games())
    assert first == second


@pytest.mark.parametrize("rules", [SHORT, ScmRules(days=3)], ids=["travel", "scm"])
def test_connect_compiles_while_it_is_not_logged_in(command, hosted, password, monkeypatch, rules):
    steps, game = [], game_of(rules)
    monkeypatch.setattr(type(game), "warm_up", lambda _: steps.append("compile"))
    monkeypatch.setattr(Connections, "log_in", noting(steps, "log in", Connections.log_in))
    monkeypatch.setattr(Reconnector, "__aexit__", noting(steps, "leave", Reconnector.__aexit__))
    hosted(rules)
    assert not command(
        "connect", ADDRESS, "--user=me", "--strategy=idle", f"--game={game.name}"
    ).status
    assert steps == ["log in", "leave", "compile", "log in", "leave"]


def noting(steps, step, method):
    return lambda *arguments: steps.append(step) or method(*arguments)


def test_a_wrong_password_is_told_before_compiling(command, hosted, password, monkeypatch):
    monkeypatch.setattr(type(game_of(SHORT)), "warm_up", None)
    monkeypatch.setattr(Connections, "log_in", lambda *_: asyncio.sleep(0))
    hosted()
    outcome = command("connect", ADDRESS, "--user=me")
    assert outcome.status == 2 and "wrong name or password" in outcome.err


def test_connect_compiles_while_its_server_is_yet_to_start(command, hosted, password, monkeypatch):
    times = []
    monkeypatch.setattr(type(game_of(SHORT)), "warm_up", lambda _: times.append(monotonic()))
    hosted(lifetimes=())
    outcome = command("connect", ADDRESS, "--user=me")
    assert times[0] < 1 and "Gave up after 60 seconds" in outcome.err
