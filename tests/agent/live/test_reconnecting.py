"""Reaching a server and keeping in touch with it, in both games."""

import asyncio
import contextlib
import random

import pytest
import structlog

from agent.live.link import Login
from agent.live.recorder import Recorder, VoidGame
from agent.live.single_copy import sole_copy
from protocol.clock import monotonic
from protocol.errors import BadInput, TacError
from protocol.scm.rules import Rules as ScmRules
from protocol.travel.wire import codec
from tacbot._games.names import game_named
from tacbot._games.recordings import open_replay
from tacbot._testing.faulty_link import Failure, FaultyLink, Outage
from tacbot._testing.virtual_loop import virtual_loop
from tests.samples import SHORT, game_of, strategy
from tests.sockets import HOST, answering, play, server, virtual

PORT = 7000
both_games = pytest.mark.parametrize(
    "rules", [SHORT, ScmRules(days=12, agents=2)], ids=["travel", "scm"]
)


@pytest.fixture
def said():
    with structlog.testing.capture_logs() as logs:
        yield lambda: " ".join(line["event"] for line in logs)


def client_of(game, out, password="secret", http=False, retry=None):
    return game.client(Login(HOST, PORT, "me", password, http), Recorder(out), retry)


def dummy(rules):
    return strategy("dummy", game_of(rules).name)


async def one_game(rules, out, **options):
    async with client_of(game_of(rules), out, **options) as client:
        return await client.play(dummy(rules))


async def agrees(played, host):
    own, truth = (open_replay(g.journal.path) for g in (played, await host.finished.get()))
    return own.results[0].score == pytest.approx(truth.results[0].score) != 0


@both_games
@virtual
async def test_a_client_started_before_its_server_says_so_and_then_plays(tmp_path, rules, said):
    playing = asyncio.create_task(one_game(rules, tmp_path))
    await asyncio.sleep(45)
    async with server(tmp_path, rules, speed=1, port=PORT) as host:
        assert await agrees(await playing, host)
    assert said().count("connection refused. Retrying for 60 seconds.") == 1


@both_games
@virtual
async def test_a_server_that_never_comes_is_given_up_after_the_stated_time(tmp_path, rules):
    with pytest.raises(TacError, match=r"Cannot reach .* Gave up after 90 seconds"):
        await one_game(rules, tmp_path, retry=90)
    assert 90 <= monotonic() < 93


@pytest.mark.parametrize("game", ["travel", "scm"])
@pytest.mark.parametrize("habit", ["silent", "echo", "hangs up", "400"])
@virtual
async def test_a_web_port_is_named_within_30_seconds_without_the_password(tmp_path, game, habit):
    async def talk(reader, writer):
        asked = await reader.read(1000)
        writer.write({"echo": asked, "400": b"HTTP/1.1 400 Bad Request\r\n\r\n"}.get(habit, b""))
        while habit in ("silent", "echo") and await reader.read(1000):
            pass
        writer.close()

    await asyncio.start_server(talk, HOST, PORT)
    with pytest.raises(TacError, match=r"does not answer a login .* web port") as error:
        await client_of(game_named(game), tmp_path, "hunter2").__aenter__()
    assert monotonic() < 25 and "hunter2" not in str(error.value)


@virtual
async def test_a_wrong_password_is_bad_input_and_is_tried_once(tmp_path):
    asked = []

    async def answer(text):
        asked.append(text)
        return codec.encode_reply("auth", 2)

    async with answering(answer, PORT):
        with pytest.raises(BadInput, match='refused "me": wrong name or password'):
            await one_game(SHORT, tmp_path)
    assert len(asked) == 1


@both_games
@pytest.mark.parametrize("absence", [1, 300])
@virtual
async def test_a_restarted_servers_game_is_void_and_the_next_is_played(tmp_path, rules, absence):
    async with contextlib.AsyncExitStack() as stack:
        async with server(tmp_path / "first", rules, speed=1, port=PORT):
            client = await stack.enter_async_context(client_of(game_of(rules), tmp_path))
            playing = asyncio.create_task(client.play(dummy(rules)))
            await asyncio.sleep(70)
        await asyncio.sleep(absence)
        async with server(tmp_path / "second", rules, speed=1, port=PORT) as host:
            with pytest.raises(VoidGame, match="Game 1 is void"):
                await playing
            played = await client.play(dummy(rules))
            assert await agrees(played, host) and played.missed_deadlines == 0
    assert "is void" in min(tmp_path.glob("*.jsonl")).read_text()


@both_games
@virtual
async def test_a_server_that_is_gone_is_sought_until_the_games_end_and_no_longer(tmp_path, rules):
    async with server(tmp_path / "server", rules, speed=1, port=PORT):
        playing = asyncio.create_task(one_game(rules, tmp_path, retry=5))
        await asyncio.sleep(70)
    with pytest.raises(TacError, match=r"connection .* is lost.* Gave up"):
        await playing
    assert 180 < monotonic() < 185
    assert "cut short" in open_replay(min(tmp_path.glob("*.jsonl"))).recording.problems[0]


@both_games
@virtual
async def test_a_link_that_goes_silent_between_games_is_replaced_in_time(tmp_path, rules, said):
    async with server(tmp_path, rules, speed=1, wait=100) as host:
        link = FaultyLink(host.port, random.Random(0), latency=0.01)
        playing = asyncio.create_task(play(host, dummy(rules), port=await link.listen()))
        await asyncio.sleep(20)
        link.outage = Outage(Failure.HALF_OPEN, upstream=True, after=0)
        await asyncio.sleep(10)
        assert "silent for 5 seconds" in said() and "connected again" in said()
        assert (await playing).missed_deadlines == 0


@both_games
@virtual
async def test_a_server_that_turns_slower_than_the_clients_patience_is_waited_for(tmp_path, rules):
    async with server(tmp_path, rules, speed=0.1) as host:
        link = FaultyLink(host.port, random.Random(0), latency=0.01)
        playing = asyncio.create_task(play(host, dummy(rules), port=await link.listen()))
        await asyncio.sleep(20)
        link.latency = 3
        assert await agrees(await playing, host)


@both_games
@virtual
async def test_a_game_that_ends_while_the_link_is_down_still_gets_its_score(tmp_path, rules):
    async with server(tmp_path, rules, speed=1) as host:
        link = FaultyLink(host.port, random.Random(0), latency=0.01)
        playing = asyncio.create_task(play(host, dummy(rules), port=await link.listen()))
        await asyncio.sleep(110)
        link.server_port, link.outage = 1, Outage(Failure.CUT, upstream=True, after=0)
        await asyncio.sleep(200)
        link.server_port = host.port
        assert await agrees(await playing, host)


@both_games
@virtual
async def test_a_client_started_again_carries_on_and_its_journal_is_whole(tmp_path, rules):
    async with server(tmp_path, rules, speed=1) as host:
        first = asyncio.create_task(play(host, dummy(rules)))
        await asyncio.sleep(95)
        first.cancel()
        await asyncio.sleep(2)
        [cut] = tmp_path.glob("*-me.jsonl")
        played = await play(host, dummy(rules))
        truth = open_replay((await host.finished.get()).journal.path)
    own, before = open_replay(played.journal.path), open_replay(cut).recording.events
    assert own.results[0] == truth.results[0] and played.missed_deadlines == 0
    assert own.recording.events[: len(before)] == before
    assert own.verify().passed and not own.recording.problems


@both_games
@virtual
async def test_of_two_copies_on_two_computers_one_stops_and_one_plays(tmp_path, rules):
    async def copy(number):
        await asyncio.sleep(40 * number)
        return await one_game(rules, tmp_path / str(number))

    async with server(tmp_path, rules, speed=1, port=PORT) as host:
        ends = await asyncio.gather(copy(0), copy(1), return_exceptions=True)
        stopped, played = sorted(ends, key=lambda end: not isinstance(end, TacError))
        assert 'Another agent is playing as "me"' in str(stopped) and await agrees(played, host)


def test_a_second_copy_on_this_computer_is_stopped_until_the_first_ends(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    first, second = (Login(host, PORT, "me", "x") for host in (HOST, "localhost"))
    with (
        sole_copy(first),
        sole_copy(Login(HOST, PORT, "you", "x")),
        pytest.raises(TacError, match="two would buy everything twice"),
    ):
        sole_copy(second).__enter__()
    with sole_copy(second):
        pass


@both_games
@virtual
async def test_setting_the_time_of_day_in_a_game_changes_nothing(tmp_path, rules):
    async with server(tmp_path, rules, speed=1) as host:
        playing = asyncio.create_task(play(host, dummy(rules)))
        await asyncio.sleep(30)
        virtual_loop().epoch += 3600
        assert await agrees(await playing, host) and playing.result().missed_deadlines == 0
    assert monotonic() > 180


@both_games
@pytest.mark.parametrize("room", [0, 5000])
@virtual
async def test_a_full_disk_costs_the_journal_and_not_the_game(tmp_path, rules, room, said):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    async with server(tmp_path, rules, speed=1) as host:
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            played, truth = await play(host, dummy(rules)), await host.finished.get()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert played.events[-1].score == truth.engine.results(truth.names)[0].score != 0
    assert f"{played.journal.path}: cannot be written" in said()


@both_games
@virtual
async def test_the_clocks_offset_from_the_server_is_logged(tmp_path, rules, monkeypatch):
    monkeypatch.setattr("agent.live.recorder.wall_time", lambda: virtual_loop().wall_time() - 7.5)
    with structlog.testing.capture_logs() as logs:
        async with server(tmp_path, rules, speed=1) as host:
            await play(host, dummy(rules))
    [offset] = [line["seconds_ahead_of_ours"] for line in logs if "clock" in line["event"]]
    assert offset == pytest.approx(7.5, abs=0.02)


@virtual
async def test_a_host_whose_addresses_fail_in_two_ways_is_said_to_refuse(tmp_path, monkeypatch):
    errors = {"127.0.0.1": ConnectionRefusedError(), "::1": OSError(99, "no IPv6 here")}

    async def look_up(*_, **__):
        return [(0, 0, 0, "", (address, PORT)) for address in errors]

    async def fail(_, host, port):
        raise errors[host]

    monkeypatch.setattr(virtual_loop(), "getaddrinfo", look_up)
    monkeypatch.setattr(virtual_loop(), "create_connection", fail)
    with pytest.raises(TacError, match="7000: connection refused"):
        await one_game(SHORT, tmp_path, retry=0)
