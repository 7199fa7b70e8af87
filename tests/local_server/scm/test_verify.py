"""Whatever a server has played verifies, be it ours or the original."""

import gzip
from pathlib import Path

import msgspec
import pytest
from hypothesis import given, settings, strategies as st

from local_server.scm.engine.engine import ScmEngine
from local_server.scm.engine.line import Job, Line
from local_server.scm.engine.quoting import answer
from local_server.scm.engine.requests import UNANSWERED, serving_order
from local_server.scm.replay.replay import ScmReplay
from local_server.scm.replay.rerun import ANSWERS, verify
from protocol.errors import ProtocolError
from protocol.files import File
from protocol.journal import Header
from protocol.scm import events
from protocol.scm.log_writer import write_log
from protocol.scm.rows import Acceptance, Batch, Delivery, Offer, Order, Rfq
from protocol.scm.rules import STANDARD, Rules
from protocol.scm.wire.messages import read_sent
from protocol.scm.wire.transport import MAX_RECORDS, Long, Node
from tacbot._games.recordings import read_recording
from tests.samples import MORE_DATA, ORIGINAL, of_kind, open_recording

STRONG = MORE_DATA / "scm/strong-field.slg.gz"
SMALL = Rules(days=9, agents=2, high_demand=(1, 2), mid_demand=(1, 2), low_demand=(1, 2))
HEADER = Header(game="scm", seats=("a", "b"))
SOURCES = {"pintel": (100, 101), "basus": (200, 210), "mec": (300, 301), "mintor": (400, 401)}


def play(messages):
    engine = ScmEngine(3, SMALL)
    for day in range(SMALL.days):
        engine.advance(day)
        for seat in range(SMALL.agents):
            for message in messages(engine.view(seat), seat):
                engine.receive(message)
    engine.advance(SMALL.days)
    return engine.take_events()


def verdicts(game):
    """Of the game's journal, and of its log in the original's format."""
    files = msgspec.json.Encoder().encode_lines([HEADER, *game]), write_log(HEADER, [1, 2], game)
    recordings = (read_recording(File(Path(), data)) for data in (files[0], b"".join(files[1])))
    return [ScmReplay(recording).verify() for recording in recordings]


def assert_exact(game):
    for verdict in verdicts(game):
        assert verdict.passed, verdict.message
        assert all(alike == checked for alike, checked in verdict.agreement.values())


def test_two_rfqs_with_one_id_verify():
    rfqs = Rfq(1, 300, 1, 7, 0, 0), Rfq(1, 300, 2, 8, 0, 0)
    game = play(lambda view, seat: [events.SentRfqs(0, seat, "mec", rfqs)] * (view.day == 0))
    first, second = of_kind(game, events.Offered, seat=0)[0].offers
    assert (first.rfq, first.price) == (second.rfq, second.price)  # as a pair's offers would be
    assert_exact(game)


@settings(max_examples=25)
@given(st.randoms(use_true_random=True))
@pytest.mark.slow
def test_whatever_agents_send_with_whatever_ids_verifies(dice):
    def number(usual):
        return usual if dice.random() < 0.9 else dice.choice([0, -1, 2**31 - 1, -(2**31)])

    def some(rows):
        return tuple(dice.choices(rows, k=dice.randint(0, 2 * len(rows))))

    def messages(view, seat):
        head, any_id = (view.day, seat), lambda: number(dice.randint(1, 2))
        for supplier, parts in some(list(SOURCES.items())):
            sizes = [0, 1, 2, 40, 900, 3000]
            terms = [
                (p, dice.choice(sizes), view.day + dice.randint(2, 5), 0, 0) for p in parts * 3
            ]
            rfqs = [Rfq(any_id(), *map(number, row)) for row in terms]
            yield events.SentRfqs(*head, supplier, some(rfqs), number(0))
            orders = [Acceptance(any_id(), q.id) for q in view.quotes if q.supplier == supplier]
            yield events.SentOrders(*head, supplier, some(orders))
        offers = [Offer(any_id(), r.id, number(900), r.due, r.quantity) for r in view.rfqs]
        yield from (events.SentOffers(*head, some(offers)) for _ in range(2))
        yield events.SentProduction(*head, some([Batch(p, number(20)) for p in range(1, 9)]))
        lines = [Delivery(*map(number, order[:3])) for order in view.orders]
        yield events.SentDeliveries(*head, some(lines))

    assert_exact(play(messages))


def test_the_longest_message_on_the_wire_is_read_back_from_our_log():
    longest = events.SentProduction(0, 0, (Batch(1, 0),) * (MAX_RECORDS - 4))
    assert_exact(play(lambda view, seat: [longest] * (view.day == seat == 0)))


@pytest.mark.parametrize(
    ("bundle", "rfq"), [({"validDate": Long(2**40)}, {}), ({}, {"reservePrice": Long(2**40)})]
)
def test_a_number_that_no_journal_may_hold_is_dropped_on_arrival(bundle, rfq):
    row = Node("rfq", {"id": 1, "product": 300, "quantity": 1, "duedate": 8} | rfq)
    with pytest.raises(ProtocolError, match="more than 32 bits"):
        read_sent("mec", Node("rfqBundle", bundle, [row]), 0, 0)


def test_an_offer_too_many_fails_even_under_a_repeated_id():
    rfqs = Rfq(1, 300, 1, 7, 0, 0), Rfq(1, 300, 2, 8, 0, 0)
    game = play(lambda view, seat: [events.SentRfqs(0, seat, "mec", rfqs)] * (view.day == 0))
    true = of_kind(game, events.Offered)[0]
    game[game.index(true)] = msgspec.structs.replace(true, offers=(*true.offers, true.offers[1]))
    assert not any(verdict.passed for verdict in verdicts(game))


def answers(capacity, day, base_price, rfqs, orders=()):
    """The original's, to RFQs given as (reputation, quantity, due, reserve)."""
    line = Line(STANDARD)
    line.capacity = capacity
    for quantity, due in orders:
        line.take(Job(0, Order(0, 100, quantity, 1, due)))
    rows = [
        (rep, due - day, most / base_price, units, 0, place, *UNANSWERED)
        for place, (rep, units, due, most) in enumerate(rfqs)
    ]
    answer(requests := serving_order(rows, True), line.plan(day, 219), base_price, STANDARD, True)
    given = sorted(requests[["place", "price", "partial", "complete"]].tolist())
    return [(price, units, day - 1 + later if later else None) for _, price, units, later in given]


def test_the_original_serves_nearly_equal_reputations_in_the_order_they_came_in():
    """From day 194 of a real log. The worse of the two is priced without the other's 45 units."""
    rfqs = [(0.99982, 0, 195, 10**6), (1, 45, 195, 10**6)]
    assert answers(384, 194, 400, rfqs, [(35, 194)]) == [(218, 0, None), (242, 45, None)]


def test_the_original_offers_to_complete_an_order_the_day_after_the_game():
    """From day 216 of a real log."""
    assert answers(743, 216, 1000, [(1, 2884, 217, 10**6)]) == [(2441, 743, 220)]


def test_a_strong_field_verifies_only_with_the_units_that_the_original_hands_back():
    recording = open_recording(ORIGINAL / "scm-strong-start.slg.gz")
    assert ScmReplay(recording).verify().passed
    plain = verify(recording.events, quirks=False)
    assert plain.wrong[ANSWERS] > 0.05 * plain.checked[ANSWERS]


@pytest.mark.slow
@pytest.mark.skipif(not STRONG.exists(), reason="the 6 MB log is not in the repository")
def test_a_whole_game_of_a_strong_field_verifies(command):
    report = command("replay", STRONG, "--verify", "--json").json
    alike, checked = report["agreement"].pop(ANSWERS)
    assert report["verified"] and alike / checked > 0.999
    assert all(alike == checked for alike, checked in report["agreement"].values())


def test_a_log_of_another_tac_game_is_refused_by_name(command):
    log = gzip.decompress((ORIGINAL / "scm-strong-start.slg.gz").read_bytes())
    Path("game1.slg").write_bytes(log.replace(b"tac06scm", b"tac009aa"))
    outcome = command("replay", "game1.slg")
    assert outcome.status == 2 and "TAC Ad Auctions" in outcome.err
