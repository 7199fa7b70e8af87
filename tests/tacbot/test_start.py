"""A command's wait is mostly its imports, so each is held to those that it needs."""

import json
import subprocess
import sys

import pytest

import tacbot
from tacbot._agents.clash import HOME
from tacbot._bench import waits
from tests.golden.games import journal_file

CODE = """
import json, socketserver, sys
from tacbot._cli import run
socketserver.BaseServer.serve_forever = lambda _: None
assert run(sys.argv[1:]) == 0
print(json.dumps([*sys.modules]))
"""
SLOW = {"numba", "scipy", "pulp", "pydantic", "asyncio", "aiohttp", "structlog", "matplotlib"}
ENGINES = {f"local_server.{game}.engine.engine" for game in ("travel", "scm")}
STRATEGIES = {f"agent.{game}.strategies" for game in ("travel", "scm")}
TRAVEL, SCM = (str(journal_file(f"{game}-odd-rules")) for game in ("travel", "scm"))


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["agents"], {"rich", "llvmlite", "tacbot._cli.play", *ENGINES}),
        (["replay", TRAVEL], {"protocol.scm", "tacbot._agents.names", *ENGINES, *STRATEGIES}),
        (["replay", SCM, "--html", "x"], {"llvmlite", "protocol.travel", *ENGINES, *STRATEGIES}),
        (["replay", SCM, "--web"], {"llvmlite", "rich", *ENGINES, *STRATEGIES}),
    ],
    ids=["agents", "travel", "html", "web"],
)
def test_a_command_imports_only_what_it_needs(tmp_path, monkeypatch, words, unwanted):
    tacbot.replay(TRAVEL)  # so that its kernels are stored
    monkeypatch.setenv("PYTHONPATH", str(HOME))
    said = subprocess.check_output([sys.executable, "-c", CODE, *words], cwd=tmp_path)
    loaded = set(json.loads(said.splitlines()[-1]))
    assert f"tacbot._cli.{words[0]}" in loaded and not loaded & (SLOW | unwanted)


@pytest.mark.slow
def test_the_benchmark_of_waits_gives_a_ratio_and_names_a_python_that_fails(command, monkeypatch):
    monkeypatch.setattr(waits, "REPEATS", 1)
    monkeypatch.setattr(waits, "WAITS", {"web": "replay ../travel-seed0.jsonl --web"})
    report = command("bench", "waits", "--quick", "--against", sys.executable, "--json").json["web"]
    assert report["speedup"] == report["against_seconds"] / report["seconds"]
    outcome = command("bench", "waits", "--against", "no-such-python")
    assert outcome.status == 2 and "no-such-python: cannot be run" in outcome.err
