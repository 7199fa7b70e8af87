import contextlib
import gzip
import json
from itertools import groupby

import pytest
from hypothesis import given, strategies as st

from protocol.errors import ProtocolError
from protocol.scm import events
from protocol.scm.rows import Offer, Order, Rfq
from protocol.scm.rules import Rates, Rules
from protocol.scm.wire import setup
from protocol.scm.wire.envelope import Message, open_envelope
from protocol.scm.wire.messages import read_sent, read_told, write_sent, write_told
from protocol.scm.wire.transport import Frames, Long, Node, Reader, Writer
from tests.compact_writer import CompactWriter
from tests.samples import ORIGINAL, played

SAMPLES = json.loads(gzip.decompress((ORIGINAL / "scm-wire-samples.json.gz").read_bytes()))
STREAMS = {name: list(samples) for name, samples in groupby(SAMPLES, key=lambda s: s["stream"])}


def decoded(stream):
    reader = Reader()
    return [reader.read(bytes.fromhex(sample["hex"])[4:]) for sample in STREAMS[stream]]


def messages(stream):
    return {
        s["name"]: open_envelope(n[0])
        for s, n in zip(STREAMS[stream], decoded(stream), strict=True)
    }


def as_node(tree):
    return Node(tree["name"], tree["attrs"], [as_node(child) for child in tree.get("children", [])])


def over_the_wire(node):
    [frame] = Frames().feed(Writer().frame([node]))
    return Reader().read(frame)[0]


@pytest.mark.parametrize("stream", STREAMS)
def test_the_originals_bytes_give_the_originals_trees(stream):
    assert decoded(stream) == [list(map(as_node, sample["nodes"])) for sample in STREAMS[stream]]


@pytest.mark.parametrize(
    "stream",
    ["agentware-game", "modified-utf8", "inventoryStatus", "orderBundle-small", "slg-start"],
)
def test_the_writer_gives_the_originals_bytes(stream):
    writer = CompactWriter(repeat=stream != "slg-start")
    for sample, nodes in zip(STREAMS[stream], decoded(stream), strict=True):
        assert writer.frame(nodes).hex() == sample["hex"].lower()


def test_the_worked_example_of_two_orders_takes_136_bytes():
    sent = events.SentOrders(0, 0, "pintel", ((1, 812), (2, 808)))
    frame = CompactWriter(repeat=True).frame([Message("man1", *write_sent(sent, "")).as_node()])
    assert frame.startswith(bytes.fromhex("00000088 41 0000 0007") + b"message")
    assert frame.endswith(bytes.fromhex("00000001 0000032C 54 00000002 00000328 0A 0A"))


values = st.one_of(
    st.integers(-(2**63), 2**63 - 1),
    st.integers(0, 9).map(Long),
    st.floats(width=32, allow_nan=False),
    st.text(max_size=5),
    st.lists(st.integers(-(2**31), 2**31 - 1), max_size=3),
)
names = st.sampled_from(["a", "b", "å\0😀", ""])
attributes = st.dictionaries(names, values | names, max_size=3)
trees = st.recursive(
    st.builds(Node, names, attributes, st.just([])),
    lambda inner: st.builds(Node, names, attributes, st.lists(inner, max_size=3)),
    max_leaves=8,
)


@given(
    st.lists(st.lists(trees, max_size=2), max_size=3),
    st.booleans(),
    st.booleans(),
    st.integers(1, 50),
)
def test_any_trees_survive_the_wire_in_pieces_of_any_size(frames, repeat, constants, size):
    writer, splitter, reader = CompactWriter(repeat, constants), Frames(), Reader()
    data = b"".join(map(writer.frame, frames))
    pieces = (data[i : i + size] for i in range(0, len(data), size))
    assert [reader.read(frame) for piece in pieces for frame in splitter.feed(piece)] == frames


@given(st.data())
def test_a_damaged_frame_is_a_protocol_error_and_nothing_worse(data):
    frame = bytearray.fromhex(STREAMS["orderBundle-small"][0]["hex"])[4:]
    for _ in range(data.draw(st.integers(1, 3))):
        frame[data.draw(st.integers(0, len(frame) - 1))] = data.draw(st.integers(0, 255))
    with contextlib.suppress(ProtocolError):
        for node in Reader().read(bytes(frame[: data.draw(st.integers(100, len(frame)))])):
            assert isinstance(read_sent(*open_envelope(node)[1:], 0, 0), events.SentOrders)


def test_a_frame_that_is_too_long_or_too_deep_is_refused():
    with pytest.raises(ProtocolError, match="longer"):
        list(Frames().feed(b"\x7f\xff\xff\xff"))
    with pytest.raises(ProtocolError, match="records"):
        Reader().read(b"A\0\0\0\1aN\0\0\0" + b"T" * 2_000_000)
    with pytest.raises(ProtocolError, match="nested"):
        Reader().read(b"A\0\0\0\1a" + b"n\0\0\0" * 100)


def test_our_catalog_is_the_originals():
    sent = messages("server-game")
    for ours in (setup.BILL_OF_MATERIALS, setup.COMPONENT_CATALOG):
        assert over_the_wire(ours) == sent[ours.name].content
        setup.check_catalog(sent[ours.name].content)
    with pytest.raises(ProtocolError, match="not the standard one"):
        setup.check_catalog(Node("bomBundle", {}, setup.BILL_OF_MATERIALS.children[1:]))


def test_the_originals_messages_are_read_as_events():
    sent, rejoin = messages("server-game"), messages("server-rejoin")

    def told(message):
        return read_told(message.sender, message.content, 1, 0)

    started = setup.read_start_info(sent["startInfo"].content).started
    assert (started.rules, started.rates) == (Rules(seconds_per_day=1), Rates(7, 3, 42))
    assert told(sent["rfqBundle-customer"]).rfqs[0] == Rfq(32, 6, 20, 6, 5061, 2812)
    assert told(sent["offerBundle-supplier-pair"]).offers[1] == Offer(729, 43, 295, 6, 250)
    assert told(sent["bankStatus-deniedDelivery-penalty"]) == events.BankStatus(
        1, 0, -2955904, ((1516, 1409),), (4651,)
    )
    assert told(sent["simulationStatus-ended"]) == events.Ended(220)
    assert told(rejoin["activeOrders"]).orders[-1] == Order(112, 401, 100, 220, 37, 0, "watergate")


def test_agentwares_messages_are_written_again_alike():
    sent = [m for m in messages("agentware-game").values() if m.receiver != "admin"]
    assert len(sent) == 5
    for _, receiver, content in sent:
        again = write_sent(read_sent(receiver, content, 0, 2), "factory3")
        assert (again[0], over_the_wire(again[1])) == (receiver, content)


def test_every_message_of_a_game_survives_the_wire():
    kinds = set()
    for event in played("botticelli", "dummy", rules=Rules(days=22, agents=2)):
        seat = getattr(event, "seat", 0)
        if isinstance(event, events.Sent):
            receiver, content = write_sent(event, f"factory{seat + 1}")
            assert read_sent(receiver, over_the_wire(content), event.day, seat) == event
        elif told := write_told(event):
            assert read_told(told[0], over_the_wire(told[1]), event.day, seat) == event
        else:
            continue
        kinds.add(type(event))
    assert len(kinds) == 15
