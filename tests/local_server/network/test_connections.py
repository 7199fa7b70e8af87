"""Logins, and the limits that keep a bad client's harm to itself."""

import asyncio
import contextlib
import logging
import socket

import aiohttp
import pytest
import structlog

import tacbot
from local_server.network import connections
from protocol.clock import monotonic
from protocol.errors import BadInput
from protocol.scm import events
from protocol.scm.rows import Batch
from protocol.scm.rules import Rules as ScmRules
from protocol.scm.wire.envelope import Admin
from protocol.scm.wire.messages import write_sent
from protocol.travel.wire.framing import frame
from tacbot._bench.server_clients import bid, login, quote
from tests.classroom import PASSWORD, classroom
from tests.samples import of_kind, open_recording
from tests.sockets import HOST, Login, logged_in, virtual

TIME = "<serverTime/>"


async def seconds_for(work):
    began = monotonic()
    await work
    return monotonic() - began


@pytest.mark.parametrize("host", ["0.0.0.0", "::", ""])
def test_without_accounts_any_other_address_is_refused_before_it_is_bound(
    command, monkeypatch, host
):
    monkeypatch.delattr(asyncio.BaseEventLoop, "create_server")
    outcome = command("serve", "--host", host)
    assert outcome.status == 2 and "loopback only" in outcome.err


@virtual
async def test_only_an_accounts_own_password_logs_in_and_none_is_logged(tmp_path):
    with structlog.testing.capture_logs() as logs:
        async with classroom(tmp_path, ["Ada"]) as room:
            student = await room.connect()
            for name, password in (("Ada", "hunter2"), ("hunter2", PASSWORD), ("Ada", "SECRET")):
                assert not await student.log_in(name, password)
            assert (await student.ask("<nextGame/>"))["commandStatus"] == "1"
            assert await student.log_in("ADA") and not await student.log_in("Ada", "hunter2")
            await student.next_game()
            await asyncio.sleep(200)
    assert room.games[0].result.results[0].agent == "Ada"
    assert "wrong password for Ada" in str(logs) and "hunter2" not in str(logs)


@virtual
async def test_scm_checks_the_password_too(tmp_path):
    async with classroom(tmp_path, rules=ScmRules(days=3)) as room:
        with pytest.raises(BadInput, match="password"):
            async with logged_in(Login(HOST, room.port, "a", "wrong"), "scm"):
                pass
        async with logged_in(Login(HOST, room.port, "a", PASSWORD), "scm") as link:
            assert "error" not in (await link.ask(Admin.JOIN)).attributes


@virtual
async def test_a_running_server_follows_changes_to_its_accounts(tmp_path):
    async with classroom(tmp_path) as room:
        kept, removed = await room.connect("a"), await room.connect("b")
        accounts = tacbot.Accounts(tmp_path / "accounts.sqlite")
        accounts.remove("b")
        new = accounts.add("a", replace=True)
        await asyncio.sleep(1)
        tries = ("a", PASSWORD), ("b", PASSWORD), ("a", new)
        assert [await (await room.connect()).log_in(*one) for one in tries] == [False, False, True]
        await asyncio.sleep(10)
        assert removed.is_dropped and not kept.is_dropped


@virtual
async def test_guessing_a_password_is_slow_and_locks_nobody_out(tmp_path):
    async with classroom(tmp_path) as room:
        guessers = [await room.connect() for _ in range(50)]
        guesses = asyncio.gather(*(guesser.log_in("a", "wrong") for guesser in guessers))
        await asyncio.sleep(0.1)
        assert await seconds_for(room.connect("b")) < 0.1 and not guesses.done()
        assert 1 <= await seconds_for(room.connect("a")) < 1.1
        assert not any(await guesses)


@virtual
async def test_too_many_connections_cost_their_owner_its_oldest(tmp_path):
    async with classroom(tmp_path) as room:
        honest = await room.connect("a")
        own = [await room.connect("b") for _ in range(12)]
        anonymous = [await room.connect() for _ in range(205)]
        newcomer = await room.connect("c")
        assert [one.is_dropped for one in own] == [True] * 2 + [False] * 10
        assert [one.is_dropped for one in anonymous] == [True] * 6 + [False] * 199
        await asyncio.sleep(61)
        assert all(one.is_dropped for one in anonymous)
        assert "time" in await honest.ask(TIME) and "time" in await newcomer.ask(TIME)


@virtual
async def test_a_full_server_drops_a_connection_of_whoever_has_most(tmp_path, monkeypatch):
    monkeypatch.setattr(connections, "MAX_CONNECTIONS", 5)
    async with classroom(tmp_path) as room:
        students = [await room.connect(name) for name in "abbbbc"]
        assert [one.is_dropped for one in students] == [False, True, False, False, False, False]


@virtual
async def test_a_flood_is_slowed_to_its_rate_limit_and_holds_up_nobody(tmp_path):
    async with classroom(tmp_path) as room:
        honest, flooder, deaf = [await room.connect(name) for name in "abc"]
        for student in (honest, flooder, deaf):
            await student.next_game()
        await asyncio.sleep(12)
        flooder.writer.write(frame(bid(28, "((1 5))")) * 3000)
        deaf.writer.write(frame(quote(1)) * 5000)
        draining = asyncio.create_task(flooder.reader.read())
        for _ in range(10):
            assert await seconds_for(honest.ask(quote(1))) < 0.01
            await asyncio.sleep(1)
        draining.cancel()
        unread = [
            connection.transport.get_write_buffer_size()
            for connection in room.running.connections.all
        ]
    bids = (tmp_path / "travel-game1-server.jsonl").read_text().count('"event":"bid"')
    assert 800 < bids < 1400 and max(unread) < 100_000


@virtual
async def test_an_scm_flood_cannot_fill_the_journal(tmp_path):
    lines = write_sent(events.SentProduction(0, 0, (Batch(1, 1),) * 500), "factory1")
    async with (
        classroom(tmp_path, rules=ScmRules(days=2, agents=1)) as room,
        logged_in(Login(HOST, room.port, "a", PASSWORD), "scm") as link,
    ):
        await link.ask(Admin.JOIN)
        await link.receive()
        for _ in range(100):
            link.send("man1", *lines)
        await asyncio.sleep(40)
    sent = of_kind(open_recording(room.games[0].result.journal).events, events.SentProduction)
    assert 20 < len(sent) < 70


@virtual
async def test_http_plays_by_the_path_and_its_password_reaches_no_log(tmp_path, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    async with classroom(tmp_path) as room, aiohttp.ClientSession() as session:
        port = await room.running.listen_web(0)

        async def post(path, text, **headers):
            url = f"http://{HOST}:{port}/{path}"
            async with session.post(url, data=frame(text), headers=headers) as response:
                assert response.content_length is not None
                return await response.text() if response.ok else response.status

        assert "<userID>0<" in await post("a/secret", login("b"))
        assert "<gameID>1<" in await post("a/s%65cret", "<nextGame/>")
        assert "<commandStatus>2<" in await post("a/hunter2", "<nextGame/>")
        assert "<commandStatus>2<" in await post("hunter2/secret", TIME)
        assert await post("a/secret", "x" * 50_000) == 413
        assert await post("a/secret", TIME, Origin="null") == 403
        for broken in (b"POST /a b/hunter2 HTTP/1.1\r\n\r\n", b"POST /a/hunter2" + b"x" * 9000):
            reader, writer = await asyncio.open_connection(HOST, port)
            writer.write(broken)
            with contextlib.suppress(ConnectionError):
                assert b" 400 " in await reader.readline()
        await asyncio.sleep(200)
    assert [seat.agent for seat in room.games[0].result.results] == ["a", "idle", "idle"]
    written = "".join(path.read_text("latin-1") for path in tmp_path.iterdir())
    everything = caplog.text + "".join(capfd.readouterr()) + written
    assert "login refused" in everything
    assert "hunter2" not in everything and "secret" not in everything


@virtual
async def test_no_reply_waits_for_a_later_request_while_the_server_warms_up(tmp_path):
    async with classroom(tmp_path) as room, asyncio.timeout(5):
        room.running.ready.clear()
        student = await room.connect()
        student.writer.write(b"".join(map(frame, (login("a"), TIME, "<nextGame/>"))))
        assert b"<userID>" in await student.reader.readuntil(b"\0")
        assert b"<serverTime>" in await student.reader.readuntil(b"\0")
        room.running.ready.set()
        assert b"<gameID>1<" in await student.reader.readuntil(b"\0")


@virtual
async def test_no_reply_waits_for_the_delay_of_a_later_wrong_password(tmp_path):
    async with classroom(tmp_path) as room:
        student = await room.connect()
        student.writer.write(frame(TIME) + frame(login("a", "wrong")))
        assert await seconds_for(student.reader.readuntil(b"\0")) < 0.1
        assert await seconds_for(student.reader.readuntil(b"\0")) > 0.9


@virtual
async def test_no_reply_waits_for_a_later_request_over_http(tmp_path):
    async with classroom(tmp_path) as room, asyncio.timeout(5):
        room.running.ready.clear()
        reader, writer = await asyncio.open_connection(HOST, await room.open_viewer())
        for body in map(frame, (TIME, "<nextGame/>")):
            head = f"POST /a/{PASSWORD} HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}\r\n\r\n"
            writer.write(head.encode() + body)
        assert b"<serverTime>" in await reader.readuntil(b"\0")


@virtual
async def test_no_reply_waits_for_a_later_request_in_scm(tmp_path):
    async with classroom(tmp_path, rules=ScmRules(days=2)) as room, asyncio.timeout(4):
        room.running.ready.clear()
        async with logged_in(Login(HOST, room.port, "a", PASSWORD), "scm") as link:
            time, join = (asyncio.create_task(link.ask(one)) for one in (Admin.TIME, Admin.JOIN))
            assert (await time).attributes == {"type": Admin.TIME} and not join.done()
            room.running.ready.set()
            await join


async def test_a_client_that_resets_while_it_is_accepted_keeps_nobody_out(tmp_path, monkeypatch):
    loop, resets = asyncio.get_running_loop(), [ConnectionResetError(), OSError(22, "gone")]
    accept = loop.sock_accept

    async def accept_as_windows_may(listener):
        if resets:
            raise resets.pop()
        return await accept(listener)

    monkeypatch.setattr("local_server.network.listening.ACCEPT_BY_HAND", True)
    monkeypatch.setattr(loop, "sock_accept", accept_as_windows_may)
    async with classroom(tmp_path) as room, asyncio.timeout(30):
        (await room.connect("a")).writer.close()
    assert not resets
    with pytest.raises(ConnectionRefusedError):
        await room.connect()


async def test_a_connection_that_has_closed_by_itself_can_be_closed_and_aborted_again():
    near, far = socket.socketpair()
    _, writer = await asyncio.open_connection(sock=near)
    reader, other = await asyncio.open_connection(sock=far)
    connection = connections.Connection(writer.transport)
    writer.write(bytes(1 << 22))  # more than the system takes at once
    connection.close()
    assert len(await reader.read()) == 1 << 22
    writer.transport.get_write_buffer_size = None  # it is not to be asked now
    connection.close()
    connection.abort()
    other.close()
