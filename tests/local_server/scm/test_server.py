import asyncio
import contextlib

import pytest

from protocol.scm import events
from protocol.scm.rows import Batch
from protocol.scm.rules import Rules
from protocol.scm.wire.envelope import Admin, Message, admin, open_envelope, params_of
from protocol.scm.wire.messages import write_sent
from protocol.scm.wire.transport import HEADER, Frames, Node, Reader, Writer
from tacbot._games.recordings import open_replay
from tacbot._testing.virtual_loop import take
from tests.samples import of_kind, strategy
from tests.sockets import HOST, play, server, virtual

TWO = Rules(days=12, agents=2)


async def admin_replies(port, *contents):
    reader, writer = await asyncio.open_connection(HOST, port)
    encoder, decoder = Writer(), Reader()
    writer.write(
        HEADER + b"".join(encoder.frame([Message("me", "admin", c).as_node()]) for c in contents)
    )
    frames = Frames().feed(await reader.read())
    writer.close()
    return [open_envelope(decoder.read(frame)[0]).content for frame in frames]


@virtual
async def test_the_server_answers_outside_a_game_as_the_original_does(tmp_path):
    login = admin(4, {"name": "me", "password": "x", "client.version": "0.9.6"})
    asked = [admin(5), login, admin(2), admin(7, {"type": "nosuchgame"}), Node("orderBundle", {})]
    asked += [Node("ping", {"flags": 2}), admin(6), admin(7), admin(6), admin(8)]
    async with server(tmp_path, TWO, wait=60) as host:
        replies = await admin_replies(host.port, *asked)
    assert [reply.attributes for reply in replies[:6]] == [
        {"type": 4, "error": 2},
        {"type": 4},
        {"type": 2, "error": 1},
        {"type": 7, "error": 3, "reason": "nosuchgame"},
        {"type": 1, "error": 1, "reason": "orderBundle not supported"},
        {"flags": 1},
    ]
    later, joined, again = (params_of(reply).attributes for reply in replies[6:9])
    assert list(later) == ["nextTime"] and joined == again and joined["type"] == "tac06scm"


@virtual
@pytest.mark.slow
async def test_botticelli_plays_at_speed_30_misses_no_day_and_agrees_with_the_bank(tmp_path):
    async with server(tmp_path, Rules(days=24), speed=30, fill=("botticelli", "dummy")) as host:
        game = await play(host, strategy("botticelli", "scm"))
        truth = open_replay((await host.finished.get()).journal.path)
    own = open_replay(game.journal.path)
    assert (game.missed_deadlines, game.rejected) == (0, 0)
    assert own.results[0] == truth.results[0] and own.results[0].revenue > 0
    assert own.verify().passed and truth.verify().passed
    assert "secret" not in game.journal.path.read_text()


@virtual
async def test_two_games_in_a_row(tmp_path):
    async with server(tmp_path, TWO, speed=150) as host, host.client("me") as client:
        games = [await client.play(strategy("dummy", "scm")) for _ in range(2)]
        truths = [await host.events() for _ in games]
    assert [game.id for game in games] == [1, 2]
    for game, truth in zip(games, truths, strict=True):
        assert game.events[-1] == of_kind(truth, events.Scored)[0]


@virtual
async def test_a_malformed_message_harms_nobody_but_its_sender(tmp_path):
    async def misbehave(host):
        async with host.login("vandal") as link:
            await link.ask(Admin.JOIN)
            me = (await link.receive()).receiver
            other = "man1" if me == "man2" else "man2"
            build = write_sent(events.SentProduction(0, 0, (Batch(1, 1),)), f"factory{other[-1]}")
            link.send(other, *build)
            link.send(me, *build)
            link.send(me, "customer", Node("offerBundle", {}, [Node("offer", {"id": 1.5})]))
            link._transmit(b"\0\0\0\3abc")
            await link.ask(Admin.TIME)
            link._transmit(b"\x7f\xff\xff\xff")
            await asyncio.sleep(0.2)
            return int(me[-1]) - 1

    async with server(tmp_path, TWO, speed=100, wait=0.5) as host:
        seat, game = await asyncio.gather(misbehave(host), play(host, strategy("dummy", "scm")))
        truth = await host.events()
    reasons = [drop.text for drop in of_kind(truth, events.Dropped, seat=seat)]
    assert len(reasons) == 4 and "its sender is not" in reasons[0] and "takes no" in reasons[1]
    assert not of_kind(truth, events.SentProduction, day=0)
    assert game.events[-1].score == of_kind(truth, events.Scored, seat=1 - seat)[0].score != 0


@virtual
async def test_an_agent_that_logs_in_again_gets_its_open_orders(tmp_path):
    views = []

    class Leaves:
        inner = strategy("dummy", "scm")

        def decide(self, view):
            views.append(view)
            return self.inner.decide(view)

    async with server(tmp_path, Rules(days=14, agents=1), speed=40) as host:
        first = asyncio.create_task(play(host, Leaves()))
        while not (views and views[-1].purchases):  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        first.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await first
        owed = {order.id for order in views[-1].orders}
        second = await play(host, Leaves())
    [rejoined] = of_kind(second.events, events.Rejoined)
    assert owed and owed <= {order.id for order in rejoined.orders}
    assert any(order.supplier for order in rejoined.orders)


@virtual
async def test_a_strategy_that_overruns_a_day_is_counted_and_sends_nothing_late(tmp_path):
    class Slow:
        inner = strategy("dummy", "scm")

        def decide(self, view):
            take(0.4 if view.day == 3 else 0)
            return self.inner.decide(view)

    async with server(tmp_path, TWO, speed=100) as host:
        game = await play(host, Slow())
    assert game.missed_deadlines >= 1 and not of_kind(game.events, events.SentOffers, day=3)
