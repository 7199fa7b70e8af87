"""The accounts after a game, against brute force, an LP, and the journals read as plain JSON."""

from collections import Counter
from itertools import product
from unittest import mock

import numpy as np
import pulp
import pytest
from hypothesis import given, settings, strategies as st
from msgspec.structs import replace

import tacbot
from local_server.scm.replay.hindsight import fill_factory
from local_server.travel.replay import hindsight
from optimizers.kernels import highs
from optimizers.travel.exact import TRIPS_WITH_TICKETS
from optimizers.travel.score import score
from protocol.scm.catalog import COMPONENTS, PRODUCTS
from protocol.travel.clients import Client
from protocol.travel.goods import GOODS, Good
from protocol.travel.rules import STANDARD
from protocol.travel.state import Account
from tacbot._games.recordings import open_replay
from tests.recorded import journal_of, lines
from tests.samples import FORMATS, ORIGINAL, clients, view_with

TRIPS = (None, *TRIPS_WITH_TICKETS)
USES = np.array(
    [[trip is not None and good in trip.goods for good in GOODS] for trip in TRIPS], int
)


def by_good(flights, hotels, tickets):
    return st.tuples(*[flights] * 8, *[hotels] * 8, *[tickets] * 12).map(list)


@settings(max_examples=25)
@given(
    pair=st.tuples(clients, clients),
    prices=by_good(st.integers(150, 600), st.integers(0, 400), st.integers(0, 150)),
    depths=by_good(st.just(16), st.integers(1, 2), st.integers(0, 2)),
    dealt=by_good(st.just(0), st.just(0), st.integers(0, 2)),
    trades=by_good(st.integers(0, 2), st.integers(0, 1), st.integers(-2, 2)),
    markup=st.integers(0, 50),
)
def test_two_clients_best_is_brute_forces_and_the_losses_lead_to_the_score(
    pair, prices, depths, dealt, trades, markup
):
    bought = np.clip(trades, -np.array(depths), depths)
    held, paid = (dealt + bought).tolist(), (bought * prices + markup * abs(bought)).tolist()
    view = view_with(holdings=dict(zip(GOODS, held, strict=True)))
    scored = score(0, replace(view, clients=pair, cost=sum(paid)))
    at = hindsight.Realised(prices, depths, {0: dealt})
    best = hindsight.best_trips(pair, scored, at, STANDARD)
    losses = hindsight.losses(Account(pair, held, paid), scored, best, at, STANDARD)

    first, second = (np.array([client.utility(trip) for trip in TRIPS]) for client in pair)
    values = np.add.outer(first, second).astype(float)
    for good in GOODS:  # it buys what it lacks, and sells what is left, as far as the market goes
        costs = [
            prices[good] * max(n - dealt[good], -depths[good])
            if n <= dealt[good] + depths[good]
            else np.inf
            for n in range(3)
        ]
        values -= np.array(costs)[np.add.outer(USES[:, good], USES[:, good])]
    assert scored.score + sum(losses.values()) == pytest.approx(values.max())
    assert losses["flights_dear"] == markup * sum(bought[:8])
    assert losses["worse_trips"] == 0 or any(
        got
        and ideal
        and client.utility(got) - client.fun(got) < client.utility(ideal) - client.fun(ideal)
        for client, got, ideal in zip(pair, scored.trips, best, strict=True)
    )


def test_a_client_who_got_its_days_and_hotel_dearly_had_no_worse_trip():
    client, prices = Client(1, 2, 50, (0, 0, 0)), [300] * 8 + [400] * 4 + [10] * 4 + [0] * 12
    held = {Good.IN_1: 1, Good.OUT_2: 1, Good.GOOD_1: 1}
    scored = score(0, replace(view_with(holdings=held), clients=(client,), cost=1000))
    at = hindsight.Realised(prices, [16] * 16 + [0] * 12, {0: [0] * 28})
    units = [held.get(good, 0) for good in GOODS]
    account = Account((client,), units, [n * price for n, price in zip(units, prices, strict=True)])
    best = hindsight.best_trips([client], scored, at, STANDARD)
    losses = hindsight.losses(account, scored, best, at, STANDARD)
    assert {cause: lost for cause, lost in losses.items() if lost} == {"trips_dear": 400 - 50 - 10}


def travel_optimum(journal, seat):
    """The printed model, at prices taken from the journal's lines."""
    [deal], model = lines(journal, "deal", seat=seat), pulp.LpProblem("best", pulp.LpMaximize)
    party = open_replay(journal).ledger.accounts[seat].clients
    takes = {
        (c, t): model.add_variable(f"x{c}_{t}", cat="Binary")
        for c, t in product(range(8), range(1, len(TRIPS)))
    }
    worth = [party[c].utility(TRIPS[t]) * x for (c, t), x in takes.items()]
    for client in range(8):
        model += pulp.lpSum(x for (c, _), x in takes.items() if c == client) <= 1
    trades, quotes = lines(journal, "trade"), lines(journal, "quote")
    for good in range(28):
        own = [trade for trade in trades if trade["good"] == good]
        units, dealt = sum(trade["quantity"] for trade in own), ([0] * 16 + deal["tickets"])[good]
        if good < 8:
            price, units = min(quote["ask"] for quote in quotes if quote["good"] == good), 8
        elif good < 16:
            price, units = lines(journal, "close", good=good)[0]["ask"], 8
        else:
            price = sum(trade["quantity"] * trade["price"] for trade in own) / max(units, 1)
        bought = model.add_variable(f"b{good}", -min(units, dealt), units)
        model += pulp.lpSum(x for (_, t), x in takes.items() if USES[t, good]) <= dealt + bought
        worth.append(-price * bought)
    model += pulp.lpSum(worth)
    highs.solve(model)
    return pulp.value(model.objective)


def test_a_careless_seats_account_names_what_it_did(command):
    journal = journal_of("travel")
    account = command("replay", journal, "--seat", 1, "--json").json["hindsight"]
    losses, [scored] = account["losses"], lines(journal, "score", seat=1)
    [flights], [rooms] = (lines(journal, "trade", buyer=1, good=good) for good in (0, 9))
    lowest = min(quote["ask"] for quote in lines(journal, "quote", good=0))
    assert account["best"] == pytest.approx(travel_optimum(journal, 1), abs=0.05)
    assert (losses["flights_unused"], losses["flights_dear"]) == (
        2 * lowest,
        2 * (flights["price"] - lowest),
    )
    assert losses["rooms_unused"] == pytest.approx(3 * rooms["price"], abs=0.005) != 0
    assert losses["penalties"] == scored["penalty"] > 0 and losses["worse_trips"] == 0
    assert max(losses, key=losses.get) == "clients_at_home"


@pytest.mark.parametrize(
    "record", [ORIGINAL / "game2.log.gz", FORMATS / "our-scm.slg.gz"], ids=["travel", "scm"]
)
def test_the_printed_account_adds_up_to_the_last_digit(command, record):
    told = command("replay", record, "--seat", 1).out.partition("It could have scored")[2]
    figures = [line.split()[-1] for line in told.partition("It scored")[0].strip().split("\n")]
    last = told.partition("It scored")[2].split()[0]
    whole = [int(text.replace(",", "").replace(".", "")) for text in (*figures, last)]
    assert sum(whole[:-1]) == whole[-1] and len(whole) > 8
    assert float(last.replace(",", "")) == pytest.approx(
        tacbot.replay(record).results[1].score, abs=0.005
    )


def test_a_game_that_is_cut_short_has_no_account(tmp_path):
    (cut := tmp_path / "cut.jsonl").write_bytes(journal_of("travel").read_bytes()[:50_000])
    assert tacbot.replay(cut).hindsight is None


def factory_optimum(jobs, capacity):
    """Each job is its margin by the cycle, its cycles, and the days in which it can be built."""
    model = pulp.LpProblem("factory", pulp.LpMaximize)
    runs = [model.add_variable(f"x{n}", 0, cycles) for n, (_, cycles, _) in enumerate(jobs)]
    model += pulp.lpSum(margin * run for (margin, _, _), run in zip(jobs, runs, strict=True))
    for last in {days for _, _, days in jobs}:
        model += (
            pulp.lpSum(run for (_, _, days), run in zip(jobs, runs, strict=True) if days <= last)
            <= capacity * last
        )
    highs.solve(model)
    return pulp.value(model.objective)


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.integers(-9, 40).filter(bool), st.integers(0, 25), st.integers(0, 6)),
        min_size=1,
        max_size=20,
    )
)
def test_filling_the_factory_by_margin_is_the_lps_optimum(jobs):
    optimum = pytest.approx(factory_optimum(jobs, 10))
    for at_once in (3, 20):
        with mock.patch("local_server.scm.replay.hindsight._JOBS_AT_ONCE", at_once):
            assert fill_factory(*np.array(jobs).T, 10) == optimum


@pytest.mark.slow
def test_an_scm_seats_best_is_the_lps_at_the_journals_prices():
    journal, units, money = journal_of("scm"), Counter(), Counter()
    asked = {(m["seat"], r[0]): r[1] for m in lines(journal, "send_rfqs") for r in m["rfqs"]}
    quotes = {
        (m["seat"], m["supplier"], o[0]): o
        for m in lines(journal, "supplier_offers")
        for o in m["offers"]
    }
    for sent in lines(journal, "send_orders"):
        for _, rfq, price, _, quantity in (
            quotes[sent["seat"], sent["supplier"], o[1]] for o in sent["orders"]
        ):
            if sent["day"] < 20:  # the period of every RFQ that can still be filled
                units[asked[sent["seat"], rfq]] += quantity
                money[asked[sent["seat"], rfq]] += quantity * price
    assert set(units) == set(COMPONENTS)
    rivals, own = {}, {}
    for sent in lines(journal, "send_offers"):
        for number, rfq, price, _, quantity in sent["offers"]:
            if sent["seat"]:
                rivals[rfq] = min(price, rivals.get(rfq, price))
            else:
                own[number] = rfq, price, quantity
    jobs, to_beat = [], {}
    for day in lines(journal, "customer_rfqs"):
        for rfq, item, quantity, due, _, reserve in day["rfqs"]:
            pc, to_beat[rfq] = PRODUCTS[item], rivals.get(rfq, reserve)
            margin = to_beat[rfq] - sum(money[part] / units[part] for part in pc.components)
            if day["day"] < 20:  # an order comes a day later, and ships the day after, by day 21
                jobs.append((margin / pc.cycles, quantity * pc.cycles, min(due, 21) - 3))
    result = tacbot.replay(journal)
    account, bank = result.hindsight, result.results[0]
    assert account.best == pytest.approx(factory_optimum(jobs, 2000), abs=4)
    won = [
        own[offer]
        for told in lines(journal, "customer_orders", seat=0)
        for _, offer in told["orders"]
    ]
    assert (
        account.losses["sold_cheap"] == sum(n * (to_beat[rfq] - price) for rfq, price, n in won) > 0
    )
    assert (account.score, account.losses["storage"]) == (bank.score, bank.storage)
    idle = tacbot.replay(journal, seat=1).hindsight
    assert {cause for cause, lost in idle.losses.items() if lost} == {"orders_missed"}


def test_a_client_is_not_told_that_none_of_its_offers_was_too_low():
    account = tacbot.replay(FORMATS / "journal-v1-scm-seat.jsonl.gz").hindsight
    assert "sold_cheap" not in account.losses and "orders_missed" in account.losses
