"""The fault simulation: a short run, and proof that each of its checks can fail."""

import asyncio

import pytest

from agent.live.reconnecting import Reconnector
from agent.scm.live.day_loop import DayLoop
from agent.travel.live import upload
from agent.travel.live.mirror import Mirror
from protocol.scm import events, state
from tacbot._bench import faults
from tacbot._games.names import game_named
from tacbot._testing.audits import HOLDINGS, TWICE


def first_finding(game, seeds=range(12)):
    outcomes = (faults.trial(game_named(game), seed) for seed in seeds)
    return next(dict(outcome.findings) for outcome in outcomes if outcome.findings)


@pytest.mark.slow
def test_a_short_run_meets_every_kind_of_fault_and_finds_nothing(command):
    report = command("bench", "faults", "--size", 8, "--json").json
    assert report["games"] == 16 and report["failures"] == []
    for game in ("travel", "scm"):
        assert all(
            report[game][kind] for kind in ("cut", "half_open", "one_way", "stall", "restart")
        )


@pytest.mark.parametrize("game", ["travel", "scm"])
def test_a_seed_repeats(game):
    first, second = (faults.trial(game_named(game), 5) for _ in range(2))
    assert first == second and first.counts and first.events


def test_a_client_that_bids_again_without_counting_its_trades_is_caught(monkeypatch):
    plan = upload.plan_orders
    monkeypatch.setattr(upload, "plan_orders", lambda wanted, seen, now: plan(wanted, now, now))
    assert TWICE in first_finding("travel")


def test_a_client_that_skips_trades_from_before_its_restart_is_caught(monkeypatch):
    note = Mirror._note_trade

    def skip(mirror, number, *trade):
        mirror._last_trade = number
        if mirror._recovered:
            note(mirror, number, *trade)

    monkeypatch.setattr(Mirror, "_note_trade", skip)
    assert HOLDINGS in first_finding("travel")


def test_a_client_that_sends_a_whole_day_again_is_caught(monkeypatch):
    catch_up = DayLoop._catch_up
    monkeypatch.setattr(DayLoop, "_catch_up", lambda days, rejoined, _: catch_up(days, rejoined, 0))
    assert TWICE in first_finding("scm")


def test_a_client_that_misreads_its_stock_is_caught(monkeypatch):
    monkeypatch.setitem(state._HANDLERS, events.FactoryStatus, lambda *_: None)
    assert HOLDINGS in first_finding("scm")


def test_a_client_that_hangs_is_caught_and_its_seed_is_printed(command, monkeypatch):
    monkeypatch.setattr(Reconnector, "_reconnect", lambda _: asyncio.Event().wait())
    outcome = command("bench", "faults", "--seed", 3, "--size", 1, "--json")
    assert outcome.status == 1 and outcome.json["travel"]["hung"] == 1
    assert "Repeat it with: tacbot bench faults --seed 3 --size 1" in outcome.err
