"""The data behind the lobby and a competition's page. All on a virtual clock."""

import asyncio
import gzip
import json
import os
import re
import shutil
from pathlib import Path
from statistics import fmean

from hypothesis import given, settings, strategies as st
from structlog.testing import capture_logs

import tacbot
from local_server.hosting import live_game
from local_server.viewer import game_index
from local_server.viewer.game_index import GameIndex, Search
from local_server.viewer.past_games import PastGames
from tacbot._testing.virtual_loop import run_virtually, take, virtual_loop
from tests.classroom import enter, hold_class, keep_playing, watched
from tests.recorded import lines
from tests.sockets import virtual

FIRST = "travel-game1-server.jsonl"


def write_journal(path, seats, number, started, **more):
    header = {"format": "tacbot-journal", "version": 2, "game": "travel", "seats": seats}
    scores = ({"event": "score", "seat": seat, "score": 1} for seat in range(len(seats)))
    rows = header | {"id": number, "started": started} | more, {"event": "end"}, *scores
    path.write_text("".join(f"{json.dumps(row)}\n" for row in rows))


@virtual
async def test_a_competition_tells_who_is_missing_and_keeps_its_page_when_it_is_over(tmp_path):
    enter(tmp_path, "Spring/Final", "abcd")
    address = "competition/spring%2Ffinal"
    async with watched(tmp_path, names="abcd") as (room, spectator):
        assert (await spectator.first(address))["now"]["games"] == []
        with capture_logs() as log:
            students = {name: await room.connect(name) for name in "abc"}
            seated = {name: (await student.next_game())[0] for name, student in students.items()}
        await asyncio.sleep(1)
        now = (await spectator.first(address))["now"]
        playing = [asyncio.create_task(keep_playing(room, name)) for name in "abc"]
        await asyncio.sleep(270)
        for task in playing:
            task.cancel()
    tables = {agent["name"]: game["id"] for game in now["games"] for agent in game["agents"]}
    assert tables.items() > seated.items() and [game["round"] for game in now["games"]] == [1, 1]
    assert [one["name"] for one in now["entrants"] if not one["connected"]] == ["d"]
    assert [line["event"] for line in log if line.get("agent") == "d"] == [
        "agent not connected; its seat is kept"
    ]

    for later in range(9):
        enter(tmp_path, f"Later {later}", "ab", wait=9000 + later)
    async with watched(tmp_path, names="abcd") as (_, spectator):
        record, lobby = (await spectator.first(address))["record"], await spectator.lobby()
        found = await spectator.search("competition=spring%2Ffinal&player=D")
        assert await spectator.get("/competition/Winter") == 404
    assert len(lobby["records"]["competitions"]) == 10 and record["played"] == 2
    games = [[game["id"] for game in one["games"]] for one in record["rounds"]]
    assert (
        games == [[1, 2], [3, 4]]
        and [game["competition"] for game in found] == ["Spring/Final"] * 2
    )
    scores = {name: [] for name in "abcd"}
    for game in (game for one in record["rounds"] for game in one["games"]):
        for seat, line in zip(game["seats"], lines(tmp_path / game["file"], "score"), strict=True):
            scores.get(seat["agent"], []).append(line["score"])
    means = {name: fmean(own) for name, own in scores.items()}
    assert {row["agent"]: (row["rank"], row["mean"]) for row in record["ranking"]} == {
        name: (1 + sum(other > mean for other in means.values()), mean)
        for name, mean in means.items()
    } | {"idle": (None, 0)}


@virtual
async def test_a_live_link_leads_to_the_replay_after_a_restart(tmp_path):
    await hold_class(tmp_path, "a", 110)
    async with watched(tmp_path) as (_, spectator):
        assert (await spectator.first("live/travel/1"))["ending"]["file"] == FIRST
        assert (
            await spectator.first("live/travel/7")
            == await spectator.first("live/scm/1")
            == {"ending": None}
        )


@virtual
async def test_a_game_tells_of_lost_time_and_offers_its_log_once_that_is_whole(
    tmp_path, monkeypatch
):
    write = live_game.write_original_log
    monkeypatch.setattr(live_game, "write_original_log", lambda *job: (write(*job), take(5)))
    async with watched(tmp_path) as (room, spectator):
        student = await room.connect("a")
        await student.next_game()
        await asyncio.sleep(30)
        virtual_loop().suspend(20)
        await asyncio.sleep(1)
        [running] = (await spectator.lobby())["now"]["games"]
        await spectator.watch()
        early = json.loads(await spectator.get(f"/data/about/{FIRST}"))
        await asyncio.sleep(6)
        late = json.loads(await spectator.get(f"/data/about/{FIRST}"))
        assert gzip.decompress(await spectator.get(f"/files/{late['logs'][0]}"))
    assert (early["log_coming"], early["logs"], late["log_coming"]) == (True, [], False)
    assert 20 <= running["seconds_lost"] == late["seconds_lost"] <= 21


@virtual
async def test_without_accounts_names_that_differ_in_case_are_one_agent(tmp_path):
    async with watched(tmp_path, names="") as (room, spectator):
        students = [await room.connect(name) for name in ("Ada", "ada", "ADA ")]
        for student in students:
            await student.next_game()
        now = (await spectator.lobby())["now"]
    assert [agent["name"] for agent in now["connected"] + now["games"][0]["agents"]] == ["Ada"] * 2


@virtual
async def test_a_game_is_listed_once_and_by_its_start_whatever_its_files_are(tmp_path):
    await hold_class(tmp_path, "a", 210)
    shutil.copy(tmp_path / "travel-game1-server.log.gz", tmp_path / "mailed.log.gz")
    shutil.copy(tmp_path / FIRST, tmp_path / "copy.jsonl")
    started = json.loads((tmp_path / FIRST).read_text().partition("\n")[0])["started"]
    write_journal(tmp_path / "client.jsonl", ["a"], 1, started, viewpoint=0)
    os.utime(tmp_path / "travel-game2-server.jsonl", (0, 0))
    async with watched(tmp_path) as (_, spectator):
        assert [game["file"] for game in await spectator.search()] == [
            "travel-game2-server.jsonl",
            FIRST,
        ]
        for name in (FIRST, "copy.jsonl", "mailed.log.gz"):
            (tmp_path / name).unlink()
        assert [game["file"] for game in await spectator.search("number=1")] == [
            "travel-game1-server.log.gz"
        ]
        assert await spectator.search("number=one") == await spectator.search("game=scm") == []


NAMES = ["ada", "Adam", "bob", "ÉVA"]


@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(st.lists(st.sampled_from(NAMES), min_size=1), st.sampled_from(["travel", "scm"])),
        max_size=12,
    ),
    st.sampled_from(["", "ADA", "ad", "éva", "zed"]),
    st.sampled_from(["", "scm"]),
)
def test_a_search_finds_what_a_look_at_every_game_finds(tmp_path_factory, games, player, kind):
    folder = tmp_path_factory.mktemp("games")
    index = GameIndex(PastGames(folder, lambda _: None), {"travel": ".log.gz", "scm": ".slg.gz"})
    for number, (seats, game) in enumerate(games):
        write_journal(folder / f"{number}.jsonl", seats[:8], number, 100 - number, game=game)
        index.refresh()
    tables = [[name.lower() for name in seats[:8]] for seats, _ in games]
    exact = any(player.lower() in seats for seats in tables)
    assert [game.header.id for game in index.listing.search(Search(player, kind))] == [
        number
        for number, seats in enumerate(tables)
        if player.lower() in (seats if exact else " ".join(seats))
        and kind in ("", games[number][1])
    ]


def test_each_file_is_read_once_and_a_search_reads_none(tmp_path, monkeypatch):
    for number in range(3 * game_index.BATCH):
        write_journal(tmp_path / f"{number}.jsonl", ["ada"], number, number + 1)
        (tmp_path / f"{number}.log.gz").touch()
    read, opened = PastGames._read, []
    monkeypatch.setattr(PastGames, "_read", lambda *job: (opened.append(job[1]), read(*job))[1])
    index = GameIndex(PastGames(tmp_path, lambda _: None), {"travel": ".log.gz"})
    index.refresh()
    assert 0 < len(opened) <= game_index.BATCH
    for _ in range(9):
        index.refresh()
    assert len([*index.listing.search(Search("ada"))]) == len(opened) == 3 * game_index.BATCH


def test_the_terminal_ranks_a_competition_as_its_page_does_and_without_a_struck_game(command):
    folder = Path("games")

    async def page():
        enter(folder, "Cup", "abcd")
        await hold_class(folder, "abcd", 270, absent="cd")
        tacbot.Scorebook(folder).strike(1)
        async with watched(folder, names="abcd") as (_, spectator):
            return (await spectator.first("competition/Cup"))["record"]

    record = run_virtually(page())
    told = re.findall(
        r"^ *(\d?) +([a-d]|idle) ", command("standings", "--competition=Cup").out, re.M
    )
    assert sorted(told) == sorted(
        (str(row["rank"] or ""), row["agent"]) for row in record["ranking"]
    )
    assert [rank for rank, name in told if name in "cd"] == ["1", "1"]
    struck = [[game["struck"] for game in one["games"]] for one in record["rounds"]]
    assert struck == [[True, False], [False, False]]
