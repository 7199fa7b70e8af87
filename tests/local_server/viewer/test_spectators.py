"""What spectators can reach, and what they can cost. All on a virtual clock."""

import asyncio
import gzip
import json
import re
import shutil

import aiohttp
import pytest
from hypothesis import given, settings, strategies as st

import tacbot
from local_server.network import connections
from local_server.scm import public_rows as scm_public
from local_server.travel import public_rows as travel_public
from local_server.viewer.past_games import PastGames
from protocol.clock import monotonic
from protocol.scm import events as scm
from protocol.scm.rules import Rules as ScmRules
from protocol.travel.events import Closed, Quoted, Traded
from protocol.travel.rules import Rules
from protocol.travel.wire.framing import frame
from tacbot._bench.server_clients import quote
from tacbot._bench.viewer_clients import UPGRADE
from tests.classroom import BRIEF, watched
from tests.recorded import journal_of, lines
from tests.samples import FORMATS, ORIGINAL, SHORT, played
from tests.sockets import HOST, virtual

JOURNAL, SEED = "travel-game1-server.jsonl", 987_654_321


async def seated(room):
    student = await room.connect("a")
    await student.next_game()
    return student


def spectators(room):
    return [connection for connection in room.running.connections.all if connection.watching]


@virtual
async def test_a_running_game_gives_its_quotes_and_nothing_private_by_any_route(tmp_path):
    async with watched(tmp_path, fill="scalper", seed=SEED) as (room, spectator):
        student = await seated(room)
        watching = asyncio.create_task(spectator.watch())
        await asyncio.sleep(60)
        shutil.copy(tmp_path / JOURNAL, tmp_path / "copy.jsonl")
        (tmp_path / "copy.log.gz").write_bytes(gzip.compress((tmp_path / JOURNAL).read_bytes()))
        for route in ("files", "replay", "data/replay", "data/about"):
            for name in (JOURNAL, "copy.jsonl", "copy.log.gz"):
                assert await spectator.get(f"/{route}/{name}") == 404
        lobby, told = await spectator.lobby(), await watching
        assert lobby["past"]["games"] == [] and str(SEED) not in json.dumps([lobby, told])
        assert [agent["name"] for agent in lobby["now"]["connected"]] == ["a"]
        assert not student.is_dropped
    *running, ending = told
    facts = {key for message in running for key in message.get("facts", ())}
    assert facts == {"game", "title", "id", "competition", "round", "started", "length", "agents"}
    assert {key for message in running for key in message} == {"facts", "clock", "rows"}
    journal, rows = (
        tmp_path / JOURNAL,
        [row for message in running for row in message.get("rows", ())],
    )
    public = [
        [kind, q["time"], q["good"], q["ask"], q["bid"]]
        for kind in ("quote", "close")
        for q in lines(journal, kind)
    ]
    public += [
        ["sale", t["time"], t["good"], t["price"]]
        for t in lines(journal, "trade")
        if t["good"] >= 16
    ]
    assert all(row in public for row in rows)
    assert all(row in rows for row in public if row[2] < 16 and row[1] < BRIEF.length)
    assert ending["ending"] == {
        "file": JOURNAL,
        "scores": [s["score"] for s in lines(journal, "score")],
    }


def test_the_public_rows_do_not_depend_on_anything_private():
    def anonymous(event):
        if isinstance(event, Traded):
            return Traded(event.time, event.good, None, None, 1, event.price, 0)
        return type(event)(event.time, event.good, event.ask, event.bid)

    whole = played("scalper*4", "dummy*4", rules=SHORT)
    seen = [
        anonymous(e)
        for e in whole
        if isinstance(e, Quoted | Closed) or (isinstance(e, Traded) and e.good.is_ticket)
    ]
    assert travel_public.public_rows(whole) == travel_public.public_rows(seen) != []
    whole = played("dummy*6", rules=ScmRules(days=4))
    told_to_all = [event for event in whole if isinstance(event, scm.Public)]
    assert scm_public.public_rows(whole) == scm_public.public_rows(told_to_all) != []


@pytest.mark.parametrize("seed", [None, SEED])
@virtual
async def test_a_past_game_tells_its_seed_only_if_the_next_does_not_follow_from_it(tmp_path, seed):
    async with watched(tmp_path, seed=seed) as (room, spectator):
        await seated(room)
        await asyncio.sleep(110)
        own, download = (tmp_path / JOURNAL).read_bytes(), await spectator.get(f"/files/{JOURNAL}")
        about, lobby = await spectator.get(f"/data/about/{JOURNAL}"), await spectator.lobby()
        assert (await spectator.watch())[0]["ending"]["file"] == JOURNAL
    secret = str(room.games[0].result.seed)
    assert [secret in str(told) for told in (download, about, lobby)] == [seed is None] * 3
    assert download.partition(b"\n")[2] == own.partition(b"\n")[2]


def test_without_a_seed_each_game_has_a_secret_one(monkeypatch):
    monkeypatch.setattr("tacbot._api.serve.Server", lambda setup, _: [*setup.hostings.values()])
    assert [one.seed for one in tacbot.serve() + tacbot.serve(seed=5)] == [None, None, 5, 5]


@virtual
async def test_no_route_reaches_a_file_that_is_not_a_game_in_the_folder(tmp_path):
    (folder := tmp_path / "games").mkdir()
    (folder / "inner").mkdir()
    for place in (
        tmp_path / "outside.jsonl",
        folder / "inner/deep.jsonl",
        folder / "my game.jsonl",
    ):
        shutil.copy(journal_of("travel"), place)
    (folder / "link.jsonl").symlink_to(tmp_path / "outside.jsonl")
    (folder / "server.log").write_text("12:00:00 [info] listening")
    outside = str(tmp_path / "outside.jsonl")
    names = [
        "../outside.jsonl",
        "..%2Foutside.jsonl",
        "%2e%2e%2foutside.jsonl",
        "..%5Coutside.jsonl",
    ]
    names += [
        "..%252Foutside.jsonl",
        outside,
        outside.replace("/", "%2F"),
        "inner%2Fdeep.jsonl",
        "inner",
    ]
    names += [
        "link.jsonl",
        "server.log",
        "accounts.sqlite",
        "accounts.sqlite%00.jsonl",
        "%ff.log",
        "x" * 999 + ".log",
    ]
    async with watched(folder) as (_, spectator):
        assert await spectator.get("/files/my%20game.jsonl") == journal_of("travel").read_bytes()
        for route in ("files", "replay", "data/replay", "data/about"):
            assert {await spectator.get(f"/{route}/{name}") for name in names} == {404}
        assert [game["file"] for game in (await spectator.lobby())["past"]["games"]] == [
            "my game.jsonl"
        ]


@settings(max_examples=25)
@given(cut=st.floats(0, 1), packed=st.booleans())
def test_a_journal_is_a_past_game_only_from_its_end_line_on(tmp_path_factory, cut, packed):
    whole = gzip.decompress((FORMATS / "journal-v1-seat.jsonl.gz").read_bytes())
    forged = json.dumps({"event": "notice", "time": 0, "seat": 0, "text": '\n{"event":"end"}\n'})
    whole = whole.replace(b"\n", f"\n{forged}\n".encode(), 1)
    ended = whole.index(b"}", whole.index(b'{"event":"end"')) + 1
    text, folder = (
        whole[: int(len(whole) * cut**0.1 if packed else len(whole) * cut)],
        tmp_path_factory.mktemp("g"),
    )
    (folder / "game.jsonl").write_bytes(gzip.compress(text, 1) if packed else text)
    assert bool(PastGames(folder, lambda _: None).find("game.jsonl")) == (len(text) >= ended)


@virtual
async def test_past_games_of_every_kind_are_listed_once_a_page_at_a_time(tmp_path):
    seat = gzip.decompress((FORMATS / "journal-v1-seat.jsonl.gz").read_bytes())
    for number in range(12):
        later = re.sub(rb'"started":[\d.]+', b'"started":%d' % (2e9 + number), seat, count=1)
        (tmp_path / f"{number}.jsonl.gz").write_bytes(gzip.compress(later, 1))
    for log in (ORIGINAL / "game1.log.gz", ORIGINAL / "scm-short.slg.gz"):
        shutil.copy2(log, tmp_path)
    shutil.copy(ORIGINAL / "game2.log.gz", tmp_path / "0.log.gz")
    async with watched(tmp_path) as (_, spectator):
        first, second = [json.loads(await spectator.get(f"/data/past/{n}")) for n in (0, 1)]
    assert (len(first["games"]), first["more"], second["more"]) == (12, True, False)
    logs = {game["title"]: len(game["agents"]) for game in second["games"]}
    assert logs == {"TAC Travel": 8, "TAC SCM": 6}


@virtual
async def test_a_game_is_listed_however_it_was_named_or_saved(tmp_path):
    text = journal_of("travel").read_text()
    other = [text.replace('"seed":4', f'"seed":{seed}', 1) for seed in range(3)]
    journals = {
        "UP.JSONL": other[0].encode(),
        "{a} 10.30.jsonl": text.encode(),
        "wide.jsonl": other[1].encode("utf-16"),
        "mac.jsonl": other[2].replace("\n", "\r").encode(),
    }
    for name, saved in (journals | {"torn.jsonl": text[:9000].encode()}).items():
        (tmp_path / name).write_bytes(saved)
    logs = {"a.log.gz": ORIGINAL / "game1.log.gz", "torn.log.gz": ORIGINAL / "game2.log.gz"}
    logs |= {"a.slg.gz": FORMATS / "our-scm.slg.gz", "wide.slg.gz": ORIGINAL / "scm-short.slg.gz"}
    for name, log in logs.items():
        shutil.copy(log, tmp_path / name)
    async with watched(tmp_path) as (_, spectator):
        listed = {game["file"]: game for game in (await spectator.lobby())["past"]["games"]}
        assert await spectator.get("/files/%7Ba%7D%2010.30.jsonl") == text.encode()
        assert await spectator.get("/live/travel/abc") == 404
    assert listed.keys() == journals.keys() | logs.keys()
    final = [line["score"] for line in lines(journal_of("travel"), "score")]
    assert [listed[name]["scores"] for name in journals] == [final] * len(journals)


@virtual
async def test_other_sites_and_other_host_names_are_refused(tmp_path):
    async with watched(tmp_path) as (_, spectator):
        for host in ("localhost:1", "[::1]:8080", "127.0.0.1"):
            assert b"Content-Security-Policy" in await spectator.get("/", Host=host)
        async with spectator.session.head(f"http://{HOST}:{spectator.port}/") as response:
            assert response.ok
        for host in ("games.example", "localhost.example:80", "[", ""):
            assert await spectator.get("/", Host=host) == 403
        for origin in ("http://games.example", "null", f"http://{HOST}:1"):
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await spectator.feed("lobby", origin=origin)
        async with spectator.feed("lobby", origin=f"http://{HOST}:{spectator.port}") as messages:
            assert "now" in await messages.receive_json()


@virtual
async def test_an_agent_named_like_a_route_still_plays_by_http(tmp_path):
    async with watched(tmp_path, names=["files"]) as (_, spectator):
        address = f"http://{HOST}:{spectator.port}/files/secret"
        async with spectator.session.post(address, data=frame("<nextGame/>")) as response:
            assert "<gameID>1<" in await response.text()


@virtual
async def test_a_hundred_spectators_see_a_game_out_and_the_stalled_are_dropped(tmp_path):
    rules = Rules(length=9, hotel_period=1, flight_period=1, agents=2)
    shutil.copy(journal_of("scm"), tmp_path / "big.jsonl")
    async with watched(tmp_path, rules=rules) as (room, spectator):
        student = await seated(room)
        await asyncio.sleep(11)
        stalled = [
            await spectator.bare("/data/live/travel/1", UPGRADE),
            await spectator.bare("/files/big.jsonl"),
        ]
        crowd = asyncio.gather(*(spectator.watch() for _ in range(99)))
        while not room.games:
            asked = monotonic()
            await student.ask(quote(1))
            assert monotonic() - asked < 0.001
            await asyncio.sleep(0.5)
        for told in await crowd:
            closings = [
                row[1] for message in told for row in message.get("rows", ()) if row[0] == "close"
            ]
            assert closings[:8] == list(range(1, 9)) and told[-1]["ending"]["file"] == JOURNAL
        assert (
            0
            < max(connection.transport.get_write_buffer_size() for connection in spectators(room))
            < 1e6
        )
        await asyncio.sleep(40)
        assert stalled and not spectators(room)


@virtual
async def test_spectators_outlast_the_login_deadline_and_never_take_an_agents_place(
    tmp_path, monkeypatch
):
    for limit in ("MAX_SPECTATORS", "MAX_CONNECTIONS", "MAX_ANONYMOUS"):
        monkeypatch.setattr(connections, limit, 3)
    async with watched(tmp_path) as (room, spectator):
        agents = [await room.connect("a"), await room.connect()]
        feeds = [await spectator.feed("lobby") for _ in range(5)]
        assert await agents[1].log_in("b")
        await asyncio.sleep(2 * connections.LOGIN_SECONDS)
        assert len(spectators(room)) == 3 and not any(agent.is_dropped for agent in agents)
        await room.connect("c")
        await asyncio.sleep(2)
        assert "now" in await feeds[-1].receive_json()


@virtual
async def test_greedy_spectators_are_slowed_and_a_chatty_one_is_dropped(tmp_path, monkeypatch):
    monkeypatch.setattr("local_server.viewer.spectators.BURST", 1000)
    async with watched(tmp_path) as (room, spectator):
        began = monotonic()
        await asyncio.gather(*(spectator.get("/files/none.log") for _ in range(60)))
        assert 0.45 < monotonic() - began < 0.6  # a hundred a second, after the first ten
        _, writer = await spectator.bare("/data/lobby", UPGRADE)
        for pings in (10, 3000):
            await asyncio.sleep(1)
            assert len(spectators(room)) == 1
            writer.write(b"\x89\x80mask" * pings)
        await asyncio.sleep(1)
        assert not spectators(room)
