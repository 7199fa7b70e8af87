"""SCM on a bad link."""

import asyncio
import random

import pytest

from protocol.scm import events
from protocol.scm.rules import Rules
from tacbot._games.recordings import open_replay
from tacbot._testing.faulty_link import Failure, FaultyLink, Outage
from tacbot._testing.virtual_loop import take
from tests.samples import of_kind, strategy
from tests.sockets import play, server, virtual

RULES = Rules(days=14, agents=1)


class Watched:
    """The dummy, with something done on each of its turns."""

    def __init__(self, on_turn=lambda view: None):
        self.views, self._on_turn, self._dummy = [], on_turn, strategy("dummy", "scm")

    def decide(self, view):
        self.views.append(view)
        self._on_turn(view)
        return self._dummy.decide(view)


@pytest.mark.parametrize("failure", [Failure.CUT, Failure.HALF_OPEN, Failure.ONE_WAY])
@virtual
@pytest.mark.slow
async def test_an_outage_in_every_days_messages_leaves_the_game_as_it_would_be(tmp_path, failure):
    async def game(out, harm):
        async with server(out, RULES, speed=1) as host:
            link = FaultyLink(host.port, random.Random(0), latency=0.01)

            def strike(view):
                link.outage = Outage(failure, upstream=True, after=40 * view.day) if harm else None

            played = await play(host, Watched(strike), port=await link.listen())
            truth = await host.events()
        assert link.failures.total() >= 8 * harm
        return of_kind(truth, events.Sent), open_replay(played.journal.path).results

    assert await game(tmp_path / "faulty", True) == await game(tmp_path / "sound", False)


@virtual
async def test_a_client_that_comes_back_without_its_journal_learns_its_orders(tmp_path):
    async with server(tmp_path, RULES, speed=1) as host:
        first = asyncio.create_task(play(host, Watched()))
        await asyncio.sleep(5.5 * RULES.seconds_per_day)
        first.cancel()
        await asyncio.sleep(1)
        next(tmp_path.glob("*-me.jsonl")).unlink()
        await play(host, player := Watched())
        truth = await host.events()
    [won] = of_kind(truth, events.Awarded, day=6)
    assert player.views[0].day == 6 and len(of_kind(truth, events.SentOffers, day=5)) == 1
    assert {order.id for order in won.orders} <= {order.id for order in player.views[0].orders}


@virtual
async def test_a_strategy_that_overruns_is_not_called_meanwhile_and_plays_the_next_day(tmp_path):
    player = Watched(lambda view: take(35 if view.day == 3 else 0))
    async with server(tmp_path, RULES, speed=1) as host:
        game, truth = await play(host, player), await host.events()
    assert [view.day for view in player.views[:5]] == [0, 1, 2, 3, 5]
    assert game.missed_deadlines == 2
    assert [sent.day for sent in of_kind(truth, events.SentOffers)][:3] == [1, 2, 5]


@virtual
async def test_a_strategy_that_never_returns_does_not_keep_the_game_from_ending(tmp_path):
    async with server(tmp_path, RULES, speed=1) as host:
        game = await play(host, Watched(lambda view: take(1e6)))
    assert game.missed_deadlines == RULES.days and game.events[-1].score == 0
