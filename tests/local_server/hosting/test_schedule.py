"""The order of games, competitions, and what is kept of a game."""

import asyncio
import gzip
from collections import Counter
from datetime import datetime
from statistics import fmean

import pytest
import structlog

import tacbot
from local_server.hosting import schedule
from local_server.hosting.score_file import Competition, ScoreFile
from local_server.travel.engine.engine import TravelEngine
from local_server.travel.replay.price_history import load_history
from protocol.clock import wall_time
from protocol.scm.rules import Rules as ScmRules
from protocol.scm.wire.envelope import Admin
from protocol.travel.rules import Rules
from tacbot._bench.server_clients import bid
from tacbot._testing.virtual_loop import virtual_loop
from tests.classroom import PASSWORD, classroom, enrol, hold_class
from tests.samples import ORIGINAL
from tests.sockets import HOST, Login, logged_in, virtual


def humans(game):
    return sorted(seat.agent for seat in game.result.results if seat.agent != "idle")


@virtual
async def test_a_class_plays_in_turn_and_at_several_tables_when_one_is_too_small(tmp_path):
    async with classroom(tmp_path, "abcde") as room:
        first, *late = [await room.connect(name) for name in "abcde"]
        _, start = await first.next_game()
        await asyncio.sleep(30)
        games = [await student.next_game() for student in late]
        await asyncio.sleep(72)
        games.append(await first.next_game())
    assert [number for number, _ in games] == [2, 2, 2, 3, 3]
    assert all(100 <= later - start <= 101 for _, later in games)


@virtual
async def test_without_accounts_a_latecomer_does_not_wait_but_games_are_limited(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(schedule, "MAX_GAMES", 2)
    async with classroom(tmp_path, names="") as room:
        for name in "ab":
            _, start = await (await room.connect(name)).next_game()
            assert start <= wall_time() + 11
            await asyncio.sleep(15)
        assert (await (await room.connect("c")).ask("<nextGame/>"))["commandStatus"] == "1"


@virtual
async def test_standings_and_ids_go_on_after_a_restart_and_a_cut_game_does_not_count(tmp_path):
    games = await hold_class(tmp_path, "ab", 250) + await hold_class(tmp_path, "ab", 150)
    assert [game.id for game in games] == [1, 2, 4]
    assert len({game.result.seed for game in games}) == 3
    assert min(game.result.seed for game in games) > 10**9
    standings = {row.agent: row for row in tacbot.Scorebook(tmp_path).standings("travel")}
    scores = [r.score for game in games for r in game.result.results if r.agent == "a"]
    assert (standings["a"].games, standings["a"].mean) == (3, pytest.approx(fmean(scores)))
    assert standings["a"].low < standings["a"].mean < 0 and standings["idle"].built_in
    cut = tacbot.replay(tmp_path / "travel-game3-server.jsonl", verify=True)
    assert cut.verification.passed and ["cut short" in text for text in cut.problems] == [True]


@virtual
async def test_a_competition_gives_each_of_its_agents_its_games_across_a_restart(tmp_path):
    names = "abcdefgz"
    enrol(tmp_path, names)
    book = tacbot.Scorebook(tmp_path)
    start = datetime.fromtimestamp(wall_time())
    book.schedule(
        "Cup", games=3, agents="A,b,c,d,e,f,g", start=start, accounts=tmp_path / "accounts.sqlite"
    )
    games = await hold_class(tmp_path, names, 300, absent="g")
    assert set(book.competitions()[0].played.values()) == {2}
    games += await hold_class(tmp_path, names, 400, absent="g")
    tables = [humans(game) for game in games if game.competition == "Cup"]
    assert Counter(name for table in tables for name in table) == dict.fromkeys("abcdefg", 3)
    assert sorted(map(len, tables)) == [2] * 6 + [3] * 3
    assert any("a" in humans(game) and not game.competition for game in games)
    cup = {row.agent: row for row in book.standings(competition="cup") if not row.built_in}
    assert {row.games for row in cup.values()} == {3} and "z" not in cup and cup["g"].mean == 0


@virtual
async def test_agents_practise_until_their_competition_starts_on_time(tmp_path):
    start = int(wall_time()) + 350
    ScoreFile(tmp_path).schedule(Competition("Cup", "travel", 5, start, {"a": 0, "b": 0}))
    holding = asyncio.create_task(hold_class(tmp_path, "ab", 600))
    await asyncio.sleep(400)
    tacbot.Scorebook(tmp_path).cancel("cup")
    assert [game.competition for game in await holding] == [None, None, None, "Cup", None]
    assert {played.started for played, _ in ScoreFile(tmp_path).scores("Cup")} <= {start, start + 1}


@pytest.mark.parametrize("how", ["stopped", "asleep"])
@virtual
async def test_the_result_of_a_suspended_server_says_that_time_was_lost(tmp_path, how):
    async with classroom(tmp_path) as room:
        student = await room.connect("a")
        await student.next_game()
        await asyncio.sleep(31)
        if how == "stopped":
            virtual_loop().suspend(500)
        else:
            virtual_loop().epoch += 500
        await asyncio.sleep(100)
    [said] = room.games[0].result.problems
    assert said.startswith("Time was lost: 20 s after the start") and " for 50" in said
    assert tacbot.replay(room.games[0].result.journal).problems == (said,)
    assert tacbot.Scorebook(tmp_path).standings()[0].games_with_time_lost == 1


@virtual
async def test_a_game_that_fails_is_void_and_the_server_goes_on(tmp_path, monkeypatch):
    async with classroom(tmp_path) as room:
        student = await room.connect("a")
        await student.next_game()
        with monkeypatch.context() as patch:
            patch.setattr(TravelEngine, "_tick", None)
            await asyncio.sleep(30)
        await student.next_game()
        await asyncio.sleep(110)
    assert [game.id for game in room.games] == [2]


@virtual
async def test_standings_that_cannot_be_written_cost_a_warning_and_no_game(tmp_path):
    with structlog.testing.capture_logs() as logs:
        async with classroom(tmp_path) as room:
            (tmp_path / "standings.sqlite").write_text("not a database" * 100)
            await (await room.connect("a")).next_game()
            await asyncio.sleep(110)
    assert len(room.games) == 1 and "part in the standings is lost" in str(logs)


@pytest.mark.parametrize("rules", [Rules(), Rules(length=120, agents=3, trip_value=700, rooms=5)])
@virtual
async def test_our_travel_log_gives_the_scores_of_its_journal(tmp_path, rules):
    async with classroom(tmp_path, "", rules, "dummy", seed=1) as room:
        student = await room.connect("Lee, Ann")
        await student.next_game()
        await asyncio.sleep(12)
        for auction, points in ((1, "2 900.123456"), (9, "3 9.87654"), (28, "-3 1"), (27, "1 1")):
            await student.ask(bid(auction, points))
        await student.ask(bid(1, "-1 5"))
        await student.ask("<withdrawBid><auctionID>27</auctionID></withdrawBid>")
        await asyncio.sleep(rules.length)
    journal = tacbot.replay(room.games[0].result.journal)
    log = tacbot.replay(tmp_path / "travel-game1-server.log.gz", verify=True)
    assert log.verification.passed and not log.problems and log.results[0].agent == "Lee; Ann"
    scores = [[seat.score for seat in game.results] for game in (log, journal)]
    assert scores[0] == pytest.approx(scores[1], abs=0.005) and len(set(scores[0])) == rules.agents
    assert len(load_history(tmp_path)) == 1
    if rules == Rules():
        assert shape(tmp_path / "travel-game1-server.log.gz") == shape(ORIGINAL / "game2.log.gz")


def shape(log):
    """The kinds of line in the order of their first use, and the fields of those of fixed size."""
    rows = [line.split(",") for line in gzip.decompress(log.read_bytes()).decode().splitlines()]
    return list({(row[1], row[1] in "bq" or len(row)): None for row in rows})


@virtual
async def test_our_scm_log_gives_the_results_of_its_journal(tmp_path):
    rules = ScmRules(days=22, agents=3, down_payment=0.1234567)
    async with (
        classroom(tmp_path, rules=rules, fill="dummy", seed=1) as room,
        logged_in(Login(HOST, room.port, "a", PASSWORD), "scm") as link,
    ):
        await link.ask(Admin.JOIN)
        await asyncio.sleep(25 * 15)
    log = tacbot.replay(tmp_path / "scm-game1-server.slg.gz", verify=True)
    assert log.results == tacbot.replay(room.games[0].result.journal).results
    assert log.verification.passed and not log.problems and log.results[1].revenue > 0
    standings = tacbot.Scorebook(tmp_path).standings("scm")
    assert {row.mean for row in standings} == {0, fmean(seat.score for seat in log.results[1:])}
