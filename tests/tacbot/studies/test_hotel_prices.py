import gzip
import shutil

import numpy as np
import pytest

import tacbot
from predictors.travel.equilibrium import ROOMS
from predictors.travel.hotels import HotelPredictor
from protocol.travel.clients import TRIPS
from protocol.travel.events import Traded
from protocol.travel.goods import HOTELS
from protocol.travel.rules import STANDARD
from tacbot._studies import hotel_prices
from tacbot._studies.hotel_prices.logs import read_logs, read_record
from tacbot._studies.hotel_prices.methods import Options, judge
from tacbot._studies.hotel_prices.price_record import record_of
from tests.samples import FIELD, FORMATS, ORIGINAL, needs_field_data, of_kind, played, view_with

LOG = ORIGINAL / "game2.log.gz"
AT_THE_FARES = Options(samples=1, flights="fare", ticket_bonus=True, closed="known")


def measured(report):
    return {row.name: row.measured for row in report.rows}


def test_a_course_has_what_was_known_each_minute_and_what_the_rooms_sold_for():
    events = played("dummy*8")
    record = record_of(events, STANDARD)
    sales = [sale for sale in of_kind(events, Traded) if sale.good.is_hotel]
    assert len({sale.good for sale in sales}) == len(HOTELS)
    for sale in sales:
        hotel = HOTELS.index(sale.good)
        assert record.prices[hotel] == pytest.approx(sale.price, abs=0.01)
        closed = [moment.closed[hotel] for moment in record.moments]
        assert closed == [60 * minute >= sale.time for minute in range(8)]
    assert record.moments[0].asks == (0,) * 8
    assert all(np.less_equal(one.minima, one.fares).all() for one in record.moments)


def test_the_opening_distance_is_that_of_the_predictor_in_the_game_itself():
    record, view = record_of(played("dummy*8"), STANDARD), view_with()
    fares = np.array([quote.ask for quote in view.quotes[:8]])
    [prices] = HotelPredictor(clients="expected").sample(view, fares, 1, None)
    [verdict] = judge(0, record, "SimAA expected", False, AT_THE_FARES)
    assert verdict.distance == pytest.approx(sum((prices - record.prices) ** 2) ** 0.5)


def test_the_exact_prediction_is_an_ascending_auction_among_the_games_own_clients():
    record = read_record(LOG)
    fares, prices = record.moments[0].fares, np.zeros(8)
    worths = [
        [client.utility(trip) - sum(fares[f] for f in trip.goods[:2]) for trip in TRIPS] + [0]
        for seat in record.clients
        for client in seat
    ]
    # Of equally good choices the kernel takes staying at home, and then the first.
    worths = np.array(worths) - 1e-7 * np.roll(np.arange(len(TRIPS) + 1), -1)
    while (excess := ROOMS[(worths - ROOMS @ prices).argmax(axis=1)].sum(axis=0) - 16).max() > 0:
        prices += np.maximum(excess, 0) / 24
    [verdict] = judge(0, record, "SimAA exact", False, Options(1, "fare", False, "known"))
    assert verdict.distance == pytest.approx(np.linalg.norm(prices - record.prices), abs=1)


def test_a_log_is_one_game_however_it_is_saved_and_each_other_file_gets_a_word(tmp_path):
    text = gzip.decompress(LOG.read_bytes())
    (tmp_path / "A.LOG").write_bytes(b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n"))
    (tmp_path / "cut.log").write_bytes(text[: len(text) // 2])
    (tmp_path / "cut.log.gz").write_bytes(LOG.read_bytes()[:-4])
    (tmp_path / "empty.log").touch()
    (tmp_path / "notes.txt").touch()
    for sample in (LOG, FORMATS / "our-scm.slg.gz"):
        shutil.copy(sample, tmp_path)
    games, notes = read_logs(tmp_path, 10)
    assert games == [read_record(LOG)]
    words = ("cut", "cut short", "no game", "same game as A.LOG", "name ends", "not a game of TAC")
    for note, word in zip(notes, words, strict=True):
        assert word in note.partition(": ")[2]
    assert read_logs(tmp_path, 1)[1] == ["`games` is 1, so 6 of the files were not read."]


def test_the_servers_journal_of_a_game_is_preferred_to_a_seats(tmp_path):
    for who in ("seat", "server"):
        shutil.copy(FORMATS / f"journal-v1-{who}.jsonl.gz", tmp_path)
    [game], [note] = read_logs(tmp_path, 10)
    assert len(game.clients) == 3 and "seat.jsonl.gz: is the same game" in note


@needs_field_data
def test_of_the_real_games_that_went_wrong_only_the_unscored_one_is_used():
    games, notes = read_logs(FIELD / "odd", 10)
    assert games == [read_record(FIELD / "odd/course2017-13-unscored.log.gz")]
    for note, word in zip(notes, ("cut in the", "server stalled", "was suspended"), strict=True):
        assert word in note


def test_a_stored_trial_follows_a_files_content_and_a_seats_journal_has_no_exact_prediction(
    trials_here, tmp_path, monkeypatch
):
    monkeypatch.setattr("tacbot._api.study.export", lambda *_: [])

    def study(sample):
        log = shutil.copy(FORMATS / sample, tmp_path / "game.gz")
        return tacbot.study("hotel-prices", settings={"samples": 1}, logs=log, out=tmp_path / "out")

    server, seat = (measured(study(f"journal-v1-{who}.jsonl.gz")) for who in ("server", "seat"))
    assert "Minute 0, SimAA exact: EVPP" in server.keys() - seat.keys()
    assert seat["Minute 0, SimAA random: distance"] == server["Minute 0, SimAA random: distance"]
    assert seat["Minutes 1-7, SimAA distributed less random: EVPP"] is None  # all close at once
    unsold = measured(study("our-travel.log.gz"))
    assert unsold["Minute 0, Walverine: distance"] != server["Minute 0, Walverine: distance"]


def test_our_own_games_give_every_published_figure_a_measured_one(trials_here):
    settings = {"games": 1, "samples": 1, "field": "dummy"}
    report = tacbot.study("hotel-prices", settings=settings, quiet=True)
    published = [row for row in report.rows if row.published]
    timed = [row for row in published if "Processor time" in row.note]  # which may round to 0
    assert len(published) == 4 + 16 and all(row.measured >= 0 for row in timed)
    assert [row.measured > 0 for row in published if row not in timed] == [True] * 4
    ours, game = measured(report), hotel_prices.play(0, 0, ("dummy",))
    later = judge(0, game, "SimAA distributed", True, Options(1, "minimum", True, "known"))
    assert [one.closed for one in later] == [1, 2, 3, 4, 5, 6, 7]
    mean = ours["Minutes 1-7, SimAA distributed: EVPP"]
    assert mean == pytest.approx(np.mean([one.evpp for one in later]))
    gain = mean - ours["Minutes 1-7, SimAA random: EVPP"]
    assert ours["Minutes 1-7, SimAA distributed less random: EVPP"] == pytest.approx(gain)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--logs", "missing"), "missing: cannot be read"),
        (("--logs", "."), "holds no whole Travel game"),
        (("--logs", FORMATS / "journal-v2-suspended.jsonl.gz"), "Time was lost"),
        (("--set", "field=roxybut"), 'Did you mean "roxybot"'),
        (("--set", "games=1000000"), "<= 2000"),
    ],
)
def test_bad_input_is_refused_in_one_line(command, trials_here, arguments, words):
    outcome = command("study", "hotel-prices", *arguments)
    assert outcome.status == 2 and words in outcome.err and len(outcome.err.splitlines()) == 1
