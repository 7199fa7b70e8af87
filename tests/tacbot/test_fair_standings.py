"""Trades that hand a score over are flagged, and their game can be struck and restored."""

import gzip
import math
import shutil
from pathlib import Path

import pytest

import tacbot
from local_server.hosting.score_file import Finished, ScoreFile, SeatScore
from local_server.travel.engine.overpayments import overpayments
from protocol.travel.events import Traded
from protocol.travel.rules import STANDARD
from tacbot.travel import Good, Rules, TravelDecision
from tests.samples import FORMATS, of_kind, played
from tests.sockets import play, server, virtual

TINY = Rules(length=30, hotel_period=10, agents=2, clients=2)


class Taker:
    def decide(self, view):
        return TravelDecision({Good.PARK_1: [(-(10**6), 1e9)]}, wake=math.inf)


class Giver:
    def decide(self, view):
        return TravelDecision({Good.PARK_1: [(10**6, 1e9)]}, wake=math.inf)


@pytest.mark.parametrize(
    ("trades", "excess"),
    [
        ([(1, 400)], None),
        ([(1, 401)], 201),
        ([(1, 250)] * 5, 250),
        ([(1000, 150)], 150_000 - 24 * 200),
        ([(1, 200)] * 24, None),
        ([(1, 199)] * 100, 19_900 - 24 * 200),
    ],
)
def test_dear_tickets_and_too_many_are_flagged_however_they_are_split(trades, excess):
    events = [Traded(0, Good.PARK_1, 3, 5, *trade, n) for n, trade in enumerate(trades)]
    found = [(one.buyer, one.seller, one.excess) for one in overpayments(events, STANDARD)]
    assert found == ([(3, 5, excess)] if excess else [])


def test_honest_traders_are_not_flagged():
    trades = of_kind(played("scalper*4", "walverine*2", "lowballer*2"), Traded)
    assert sum(trade.good.is_ticket for trade in trades) > 10 and not overpayments(trades, STANDARD)


@pytest.mark.slow
def test_a_tournament_flags_the_games_and_striking_them_can_be_undone(command):
    options = {"rules": TINY, "games": 9, "seed": 1, "workers": 1, "out": "cup", "quiet": True}
    whole = tacbot.tournament(agents=[Giver, Taker, "dummy"], **options)
    assert {(one.buyer, one.seller, one.paid) for one in whole.flagged} == {
        ("Giver", "Taker", 1e15)
    }
    assert whole.standings[0].agent == "Taker" and "Giver bought 1,000,000 from Taker" in str(whole)
    numbers = [one.id for one in whole.flagged]
    strikes = [word for number in numbers for word in ("--strike", number)]
    fair = command("standings", "--out", "cup", *strikes, "--json").json
    assert (fair["struck"], fair["flagged"]) == (numbers, [])
    assert {one["agent"]: one["mean"] for one in fair["standings"]}["Taker"] == 0
    assert "e+1" not in Path("cup/standings.csv").read_text()
    assert "has no finished game 9" in command("standings", "--out", "cup", "--strike", 9).err
    with pytest.raises(tacbot.BadInput, match="no game left"):
        tacbot.read_tournament("cup", strike=range(9))
    assert tacbot.read_tournament("cup", restore=numbers) == whole


@virtual
async def test_a_server_flags_the_game_and_striking_it_can_be_undone(command, tmp_path):
    async with server(tmp_path, TINY, fill=[Giver], score_file=ScoreFile(Path("games"))) as host:
        await play(host, Taker(), "eve")
        await host.finished.get()
    assert "Flagged: in game 1" in command("standings").out
    before = command("standings", "--json").json
    [flag] = before["flagged"]
    assert (flag["id"], flag["buyer"], flag["seller"], flag["units"]) == (1, "Giver", "eve", 10**6)
    assert "--strike 1" in command("standings").out
    after = command("standings", "--strike", 1, "--json").json
    assert after == {"standings": [], "flagged": [], "struck": [{"game": "travel", "id": 1}]}
    assert command("standings", "--restore", 1, "--json").json == before


def test_an_id_that_both_games_have_needs_the_games_name(command):
    for game in ("travel", "scm"):
        ScoreFile(Path("games")).add(Finished(game, 1, 0, 0, None), [SeatScore("ada", False, 5)])
    assert "tacbot standings travel --strike 1" in command("standings", "--strike", 1).err
    assert command("standings", "--strike", 2).status == 2
    assert command("standings", "scm", "--strike", 1).status == 0
    assert [row.game for row in tacbot.Scorebook().standings()] == ["travel"]


def test_version_1_standings_are_read_untouched_and_keep_all_when_they_are_upgraded(tmp_path):
    shutil.copy(sample := FORMATS / "standings-v1.sqlite", tmp_path / "standings.sqlite")
    book, file = tacbot.Scorebook(tmp_path), ScoreFile(tmp_path)
    before, competitions = file.scores(), book.competitions()
    assert book.flagged() == [] and file.path.read_bytes() == sample.read_bytes()
    first = before[0][0]
    book.strike(first.id, first.game)
    assert file.scores() == [pair for pair in before if pair[0] != first]
    book.restore(first.id, first.game)
    assert (file.scores(), book.competitions()) == (before, competitions)


def test_version_2_files_open_with_their_flags_and_strikes(tmp_path):
    for kind, name in (("standings", "standings"), ("tournament", "results")):
        packed = (FORMATS / f"{kind}-v2.sqlite.gz").read_bytes()
        (tmp_path / f"{name}.sqlite").write_bytes(gzip.decompress(packed))
    book, cup = tacbot.Scorebook(tmp_path), tacbot.read_tournament(tmp_path)
    assert (book.struck(), [one.id for one in book.flagged()]) == ([("travel", 1)], [2])
    assert (cup.struck, [one.id for one in cup.flagged]) == ((0,), [1])
