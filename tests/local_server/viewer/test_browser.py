"""The viewer in real Chromium. Its figures are held against the journals, read as plain JSON."""

import asyncio
import contextlib
import csv
import gzip
import json
import queue
import re
from statistics import fmean, median

import pytest

import tacbot
from local_server.viewer.live_games import LiveGames
from protocol.scm.wire.envelope import Admin
from protocol.travel.rules import Rules
from protocol.travel.wire import requests
from tacbot._workers.background import Background
from tests.browsing import (
    PHONE,
    each_tab,
    exported,
    figure,
    near,
    rows,
    scores,
    serving_page,
    tiles,
)
from tests.recorded import HOSTILE, MARKUP, journal_of, lines, named
from tests.samples import FIELD, FORMATS, ORIGINAL
from tests.sockets import HOST, Login, logged_in

RANGE = "${:,}\N{EN DASH}${:,}"


def fare_at(journal, time, good=0):
    return [q["ask"] for q in lines(journal, "quote", good=good) if q["time"] <= time][-1]


@contextlib.contextmanager
def live_game(game, tmp_path, monkeypatch, **options):
    """A server with one user in a game. Gives its address, and the game, to move its clock on."""
    games, add = queue.Queue(), LiveGames.add
    monkeypatch.setattr(LiveGames, "add", lambda self, new: (add(self, new), games.put(new)))
    ports = {"port": 0, "scm_port": 0, "web_port": 0}

    async def sit(port):
        async with logged_in(
            Login(HOST, port, HOSTILE if game == "scm" else "me", "x"), game
        ) as link:
            await link.ask(Admin.JOIN if game == "scm" else requests.NextGame())
            await asyncio.Event().wait()

    with tacbot.serve(**ports, wait=0, out=tmp_path, **options) as server:
        user = Background(sit(int(server.addresses[game].rpartition(":")[2])))
        try:
            yield f"http://{server.addresses['web']}/", games.get(timeout=30)
        finally:
            user.stop()


@pytest.mark.slow
def test_a_live_game_is_watched_from_the_lobby_to_its_replay(visit, tmp_path, monkeypatch):
    rules = Rules(length=900, hotel_period=300, flight_period=100, rooms=2)
    options = {"rules": rules, "fill": [named(HOSTILE, tacbot.travel.Dummy), "dummy"]}
    with live_game("travel", tmp_path, monkeypatch, **options) as (lobby, game):
        page = visit(lobby)
        page.locator("a.game-card", has_text=HOSTILE).click()
        page.wait_for_selector(".tile canvas")
        game.clock.zero -= 310
        page.get_by_text("closed 5:00").first.wait_for()
        journal, shown = game.journal.path, tiles(page)
        assert figure(shown["Flight in, day 1"]) == fare_at(journal, 300)
        for night in range(1, 5):
            assert figure(shown[f"Good hotel, night {night}"]) == near(
                fare_at(journal, 300, 7 + night)
            )
        assert page.get_by_text("closed 5:00").count() == len(lines(journal, "close")) == 4
        assert HOSTILE in page.text_content(".seats") and not page.text_content(".score")

        game.clock.zero -= 600
        page.wait_for_selector(".controls", timeout=60_000)
        final = [line["score"] for line in lines(journal, "score")]
        assert scores(page) == near(final, 0.006) and any(final)

        page.get_by_text("↓ Log").wait_for()
        page.get_by_text("Lobby").click()
        page.locator('[aria-label="Standings"]', has_text=HOSTILE).wait_for()
        means = {cells[0]: figure(cells[1]) for cells in rows(page, "Standings").values()}
        assert means[f"{HOSTILE}built in"] == near(fmean(final[1::2])) and means["me"] == 0
        with page.expect_download() as download:
            page.get_by_text("Journal").click()
        assert download.value.path().read_bytes() == journal.read_bytes()


def test_a_live_scm_game_shows_its_demand_and_no_balance(visit, tmp_path, monkeypatch):
    with live_game("scm", tmp_path, monkeypatch, days=9, fill="idle", speed=0.1) as (lobby, game):
        page = visit(lobby, PHONE)
        page.locator(".agent-list", has_text=HOSTILE).wait_for()
        page.click("a.game-card")
        page.wait_for_selector(".tile canvas")
        game.clock.zero -= 2.1 * 150
        page.locator(".clock", has_text="Day 2").wait_for()
        [asked] = lines(game.journal.path, "customer_rfqs", day=2)
        page.wait_for_function(
            "(n) => document.querySelector('.tile b').textContent === n",
            arg=f"{sum(rfq[2] for rfq in asked['rfqs']):,}",
        )
        assert HOSTILE in page.text_content(".seats") and not page.text_content(".score")


def test_a_travel_replay_is_scrubbed_by_mouse_keys_and_address(visit, tmp_path):
    journal = journal_of("travel")
    with serving_page(tacbot.replay(journal, html=tmp_path).html.read_bytes()) as url:
        page = visit(url)

    def is_at(time):
        assert page.text_content(".controls .clock b") == f"{time // 60}:{time % 60:02}"
        assert figure(tiles(page)["Flight in, day 1"]) == fare_at(journal, time)

    assert scores(page) == near([line["score"] for line in lines(journal, "score")], 0.006)
    slider = page.locator("input[type=range]").bounding_box()
    page.mouse.click(slider["x"] + slider["width"] / 2, slider["y"] + slider["height"] / 2)
    is_at(90)
    for key, time in (("ArrowLeft", 80), ("Home", 0), ("Shift+ArrowRight", 60), ("]", 70)):
        page.keyboard.press(key)
        is_at(time)
    page.get_by_label("Step on").click()
    page.keyboard.press("2")
    page.wait_for_url("**#t=80&seat=2&tab=prices")
    page.keyboard.press(" ")
    page.wait_for_function("() => document.querySelector('input').value > 80")
    page.get_by_label("Pause").click()
    is_at(int(page.input_value("input")))

    page.evaluate("location.hash = 't=0:50&seat=RoxyBot&tab=why'")
    page.get_by_text("Decision 6 of 18, at 0:50").wait_for()
    [notes] = [line["notes"] for line in lines(journal, "decide", seat=0, time=50)]
    [closing], predictions = (
        lines(journal, "close", good=9),
        rows(page, "What it predicted, and what happened"),
    )
    assert [figure(x) for x in predictions["Good hotel, night 2"][1:3]] == near(
        [notes["predicted"]["good_2"], closing["ask"]]
    )
    assert figure(predictions["Flight in, day 1"][2]) == min(
        fare_at(journal, t) for t in range(50, 180, 10)
    )
    stays = page.locator('[aria-label="What it planned"] .days .stay').evaluate_all(
        "(all) => all.map((one) => one.style.gridColumn)"
    )
    assert stays == [f"{t['arrival']} / {t['departure'] + 1}" for t in notes["trips"] if t]
    bids = sorted(lines(journal, "bid", seat=0, time=50), key=lambda bid: bid["good"])
    shown = [
        [figure(x) for x in re.findall(r"\$[\d,.]+\d|\$\d", row[0])]
        for row in rows(page, "What it bid").values()
    ]
    assert bids and shown == [near([price for _, price in bid["points"]], 0.006) for bid in bids]


def test_the_exported_travel_game_splits_each_score_as_the_journal_does(visit, tmp_path):
    journal = journal_of("travel")
    page = visit(f"{exported(journal, tmp_path, seat=2)}#tab=score")
    [scored], parts = lines(journal, "score", seat=2), rows(page, "The score's parts")
    parts = {name: figure(cells[0]) for name, cells in parts.items()}
    flights = sum(
        t["quantity"] * t["price"] for t in lines(journal, "trade", buyer=2) if t["good"] < 8
    )
    assert parts["Flights"] == -flights and parts.pop("Score") == near(scored["score"], 0.006)
    assert parts["Trips"] + parts["Good hotels"] + parts["Events"] == scored["utility"]
    assert sum(parts.values()) == near(scored["score"], 0.02)
    page.get_by_role("button", name="Trips").click()
    assert (
        sum(map(figure, page.locator("li:not(.head) > .aside").all_text_contents()))
        == scored["utility"]
    )
    page.get_by_role("button", name="Why").click()
    best, *steps, last = (figure(cells[0]) for cells in rows(page, "Where the rest went").values())
    account = tacbot.replay(journal, seat=2).hindsight
    assert [best, *steps] == [account.best, *(-lost for lost in account.losses.values())]
    assert best + sum(steps) == near(last, 1e-6) and last == near(scored["score"], 0.006)


def test_an_exported_scm_game_is_scrubbed_with_no_server(visit, tmp_path):
    journal = journal_of("scm")
    page = visit(exported(journal, tmp_path))
    assert scores(page) == [line["score"] for line in lines(journal, "score")]
    for day in (20, 7, 15):
        page.fill("input[type=range]", str(day))
        assert scores(page) == [line["balance"] for line in lines(journal, "bank_status", day=day)]
    page.keyboard.press("End")
    table = rows(page, "Every seat")
    for name, seat in (("botticelli", 0), ("dummy (seat 4)", 4)):
        use = fmean(line["utilization"] for line in lines(journal, "factory_status", seat=seat))
        won = sum(len(line["orders"]) for line in lines(journal, "customer_orders", seat=seat))
        fined = {
            p[0]
            for line in lines(journal, "bank_status", seat=seat)
            for p in line.get("penalties", ())
        }
        assert [figure(cell) for cell in table[name][1:4]] == near([100 * use, won, len(fined)])
    assert fined

    page.evaluate("location.hash = 't=12&tab=market'")
    page.wait_for_selector(".tile")
    [report], pc = lines(journal, "price_report", day=12), "Pintel 2GHz 1/300GB"
    assert tiles(page)[pc] == RANGE.format(*report["prices"][0][1:])
    page.get_by_role("button", name="Factory").click()
    [factory] = lines(journal, "factory_status", seat=0, day=13)  # as today's work left it
    shipped = sum(
        d[2]
        for sent in lines(journal, "send_deliveries", seat=0, day=12)
        for d in sent["deliveries"]
    )
    stock = {name: figure(cells[0]) for name, cells in rows(page, "In stock on this day").items()}
    pcs = [units for name, units in stock.items() if re.search(r"\d/\d", name)]
    assert (
        len(pcs) == 16
        and sum(pcs) == shipped + sum(n for item, n in factory["stock"] if item <= 16) > 0
    )
    page.get_by_role("button", name="Why").click()
    page.get_by_text("Earlier").click()
    [decided], [sent] = (lines(journal, kind, seat=0, day=11) for kind in ("decide", "send_offers"))
    selling = rows(page, "What it predicted and bid, and what happened")
    assert selling[pc][2:4] == [
        RANGE.format(*ends) for ends in (decided["notes"]["win_prices"][0], report["prices"][0][1:])
    ]
    assert sum(figure("0" + cells[5]) for cells in selling.values()) == sum(
        offer[4] for offer in sent["offers"]
    )


@pytest.mark.parametrize("game", ["travel", "scm"])
def test_names_and_notes_stay_text_on_every_tab_of_a_phone(visit, tmp_path, game):
    page = visit(f"{exported(journal_of(game), tmp_path, seat=HOSTILE)}#t=10", PHONE)
    for text in each_tab(page):
        assert text.count(HOSTILE) >= 1 and page.locator("main script, main img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert MARKUP in text and "__proto__" in text


def test_an_original_log_shows_the_original_servers_scores(visit, tmp_path):
    page = visit(exported(ORIGINAL / "game2.log.gz", tmp_path, seat="fool"))
    told = json.loads((ORIGINAL / "scores.json").read_text())["game2.log.gz"]
    names = page.locator(".seat bdi").all_text_contents()
    assert dict(zip(names, scores(page), strict=True)) == {
        name: near(parts["score"], 0.006) for name, parts in told.items()
    }
    assert "fool" in page.text_content(".seat[aria-pressed=true]")
    assert "What it bid" in [*each_tab(page)][-1]


def torn(game):
    def write(folder):
        text = journal_of(game).read_bytes()
        (path := folder / "torn.jsonl.gz").write_bytes(gzip.compress(text[: len(text) // 3], 1))
        return path

    return write


@pytest.mark.parametrize(
    ("record", "words"),
    [
        (FORMATS / "journal-v1-seat.jsonl.gz", "One seat's journal"),
        (FORMATS / "journal-v1-scm-seat.jsonl.gz", "One seat's journal"),
        (FORMATS / "our-scm.slg.gz", "It could have scored"),
        (torn("travel"), "stops before the end"),
        (torn("scm"), "cut in the middle"),
        (FIELD / "odd/course2014-20-suspended.log.gz", "its clock jumps"),
    ],
    ids=["Travel seat", "SCM seat", "SCM log", "torn Travel", "torn SCM", "suspended"],
)
def test_a_partial_or_odd_record_shows_what_it_has(visit, tmp_path, record, words):
    record = record(tmp_path) if callable(record) else record
    if not record.exists():
        pytest.skip("other people's files are absent")
    page = visit(exported(record, tmp_path), PHONE)
    texts = list(each_tab(page))
    assert words in texts[-1] and not re.search("NaN|undefined|Infinity|∞", "".join(texts))
    if "torn" not in record.name:
        assert scores(page) == near([seat.score for seat in tacbot.replay(record).results], 0.006)


def test_the_report_has_the_means_and_spreads_of_the_games_played(visit, tmp_path):
    agents = [named(HOSTILE, tacbot.travel.Dummy), "idle"]
    terms = {"games": 6, "rotations": 1, "rules": Rules(length=70, agents=2), "turn_limit": 0}
    result = tacbot.tournament(agents=agents, seed=1, workers=1, out=tmp_path, quiet=True, **terms)
    seats = csv.DictReader((tmp_path / "games.csv").read_text().splitlines())
    own = [float(seat["score"]) for seat in seats if seat["agent"] == HOSTILE]
    page = visit(result.report.as_uri())
    name, mean, interval, *_ = rows(page, "Standings")["1"]
    assert page.text_content(".verdict") == f"{HOSTILE} is better than idle."
    assert "1,000 for each client" in page.text_content(".notes")
    assert (name, figure(mean)) == (HOSTILE, near(fmean(own)))
    assert [figure(end) for end in interval.split(" to ")] == near(
        [result.standings[0].low, result.standings[0].high]
    )
    assert [figure(x) for x in rows(page, "Score distributions")["1"][1:]] == near(
        [min(own), median(own), max(own)]
    )
    bars = page.locator(".bin").evaluate_all("(bars) => bars.map((bar) => parseInt(bar.title))")
    assert sum(bars) == 12

    light = page.evaluate("getComputedStyle(document.documentElement).backgroundColor")
    page.get_by_label("Light or dark").click()
    assert page.evaluate("getComputedStyle(document.documentElement).backgroundColor") != light


def test_a_page_runs_no_script_but_its_own_and_loads_nothing(visit, errors, tmp_path):
    html = tacbot.replay(FORMATS / "journal-v1-seat.jsonl.gz", html=tmp_path).html
    module = '<script type="module" src="data:text/javascript,alert(2)"></script>'
    extras = f'{HOSTILE}{module}<img src="beside.png"></body>'
    html.write_text(html.read_text("utf-8").replace("</body>", extras), "utf-8")
    visit(html.as_uri())
    refused = [error for error in errors if "Content Security Policy" in error]
    assert len(refused) == 3 and not any("dialog" in error for error in errors)
    errors.clear()
