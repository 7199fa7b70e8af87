"""`replay --html` and `--web`, the tournament's report, and what pages are made of."""

import json
import re
import signal
import socket
import subprocess
import sys
import urllib.request
from contextlib import closing
from http.client import HTTPConnection
from itertools import combinations
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import tacbot
from local_server.replay.page_data import MAX_NOTES, shown_notes
from local_server.viewer.page import STATIC
from protocol.files import as_json
from tacbot._workers.replay_data import page_data_in_worker
from tests.browsing import serving_page
from tests.recorded import HOSTILE, MARKUP, data_in, journal_of
from tests.samples import FORMATS, ROOT

SMALL = FORMATS / "journal-v1-scm-seat.jsonl.gz"
# Machado, Oliveira and Fernandes (2009): protanopia, deuteranopia and tritanopia, on linear RGB.
SIGHTS = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]


def test_an_export_has_nobodys_text_in_its_markup_and_overwrites_nothing(command):
    report = command(
        "replay", journal_of("travel"), "--html", "to mail/my game.html", "--json"
    ).json
    page = Path(report["html"]).read_text("utf-8")
    assert HOSTILE in data_in("to mail/my game.html")["names"]
    assert HOSTILE not in page and MARKUP not in page and "Leon Sorokin" in page
    again = command("replay", SMALL, "--html", "to mail/my game.html")
    assert again.status == 2 and "exists" in again.err and again.err.count("\n") == 1
    assert Path(report["html"]).read_text("utf-8") == page
    assert command("replay", SMALL, "--html", "to mail/my game.html/x.html").status == 2
    assert command("replay", SMALL, "--html", "x" * 300).status == 2
    assert Path(command("replay", SMALL, "--html", "new/", "--json").json["html"]).match(
        "new/*.html"
    )


def test_a_replay_that_fails_leaves_no_page_in_the_way_of_the_next_try(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        web = "--web", "--web-port", taken.getsockname()[1]
        outcome = command("replay", SMALL, "--html=game.html", "--csv=tables", *web)
    assert outcome.status == 1 and "Cannot listen" in outcome.err and not list(Path().iterdir())
    Path("tables").write_text("a file")
    assert command("replay", SMALL, "--html=game.html", "--csv=tables").status == 2
    assert command("replay", SMALL, "--html=game.html").status == 0


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_replay_web_serves_on_loopback_until_ctrl_c():
    words = [sys.executable, "-m", "tacbot", "replay", SMALL, "--web", "--json"]
    with subprocess.Popen(
        words, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        try:
            report = json.loads(process.stdout.readline())
            assert report["url"].startswith("http://127.0.0.1:") and report["results"]
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                report["url"]
            ) as page:
                assert b"application/gzip" in page.read()
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30) == (b"", b"") and process.returncode == 0
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/?seat=1", {"Host": "LOCALHOST:1"}, 200),
        ("/", {"Host": "elsewhere.example"}, 403),
        ("/", {"Origin": "http://elsewhere.example"}, 403),
        ("/other", {}, 404),
    ],
)
def test_the_page_is_given_only_to_those_who_ask_for_this_computer(path, headers, status):
    with serving_page(b"the game") as url, closing(HTTPConnection(urlsplit(url).netloc)) as link:
        link.request("GET", path, headers=headers)
        answer = link.getresponse()
        assert (answer.status, answer.read() == b"the game") == (status, status == 200)


async def test_a_server_says_why_a_past_game_does_not_open(tmp_path):
    text = journal_of("scm").read_text().replace('"event":"open"', '"event":"opn"', 1)
    (damaged := tmp_path / "damaged.jsonl").write_text(text)
    with pytest.raises(tacbot.TacError, match=r"damaged\.jsonl, line \d+: "):
        await page_data_in_worker(damaged)


def test_the_function_lets_a_strategys_exception_through_and_the_command_goes_on(command):
    Path("bad.py").write_text(
        "class Bad:\n    def decide(self, view):\n        raise KeyError(7)\n"
    )
    with pytest.raises(KeyError):
        tacbot.replay(SMALL, strategy="bad.py")
    outcome = command("replay", SMALL, "--strategy", "bad.py", "--json")
    assert outcome.json["decisions"] and "KeyError: 7" in outcome.err


def test_a_report_is_made_again_but_a_users_own_page_is_left_alone(command):
    words = ["tournament", "scm", "--field=idle", "--days=1", "--games=1", "--workers=1", "--json"]
    for _ in range(2):
        assert data_in(command(*words).json["report"])["standings"][0]["agent"] == "idle"
    Path("tournament/report.html").write_text("mine")
    outcome = command(*words)
    assert outcome.json["report"] is None and "report.html is not tacbot's" in outcome.err
    assert Path("tournament/report.html").read_text() == "mine"


values = st.recursive(
    st.none() | st.integers() | st.text(), lambda inner: st.lists(inner, max_size=4), max_leaves=8
)


@settings(max_examples=25)
@given(
    st.dictionaries(st.text(max_size=8), values, max_size=4),
    st.sampled_from([1, 20, 400]),
    st.booleans(),
)
@pytest.mark.slow
def test_short_notes_are_shown_whole_and_long_ones_within_a_bound(notes, times, many):
    if many:
        notes = {f"{name}{n}": value for name, value in notes.items() for n in range(times)}
    else:
        notes = {name: [value] * times for name, value in notes.items()}
    shown = shown_notes(notes)
    assert len(as_json(shown)) < 2 * MAX_NOTES and (shown == notes or len(as_json(notes)) > 2000)


def lab(colour, sight):
    rgb = np.array(list(bytes.fromhex(colour))) / 255
    seen = (sight @ np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)).clip(0, 1)
    xyz = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]] @ seen
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y, 500 * (x - y), 200 * (y - z)])


def test_the_agents_colours_stay_apart_for_the_colour_blind_in_both_themes():
    colours = re.findall(r"--agent-\d: #(\w{6})", (STATIC / "theme.css").read_text())
    assert len(colours) == 16
    for theme in (colours[:8], colours[8:]):
        gaps = (
            np.linalg.norm(lab(a, sight) - lab(b, sight))
            for a, b in combinations(theme, 2)
            for sight in SIGHTS
        )
        assert min(gaps) > 14  # a difference of about 2 can just be seen
