"""The four parsers, each with sample inputs. A target may refuse its input, and do no worse."""

import contextlib
import gzip
import json
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import msgspec

from local_server.replay.page_data import page_data
from local_server.scm.engine.engine import ScmEngine
from local_server.viewer.page import pack
from predictors.travel.tickets import best_prices
from protocol.errors import BadInput, ProtocolError
from protocol.files import File
from protocol.journal import Header, Suspended
from protocol.scm import log_writer as scm_log
from protocol.scm.rules import Rules as ScmRules
from protocol.scm.wire import envelope, messages, setup, transport
from protocol.travel import log_writer as travel_log
from protocol.travel.rules import Rules
from protocol.travel.wire import codec, replies, requests, setup as travel_setup
from protocol.travel.wire.bid_string import format_bid, parse_bid
from protocol.travel.wire.framing import MAX_REQUEST_BYTES, Splitter, frame
from tacbot._games.names import game_named
from tacbot._games.recordings import read_recording
from tests.compact_writer import CompactWriter
from tests.samples import ORIGINAL, exchanges, played

# The smallest games in which everything happens, so that an input is quick to try.
TINY_TRAVEL = Rules(length=30, hotel_period=10, flight_period=15, agents=2, clients=2, rooms=2)
TINY_SCM = ScmRules(
    days=7, agents=2, report_interval=3, high_demand=(1, 1), mid_demand=(1, 1), low_demand=(1, 1)
)
SETUP_READERS = {
    replies.Auctions: travel_setup.read_auctions,
    replies.Parameters: travel_setup.read_parameters,
    replies.Constants: travel_setup.read_rules,
}


def travel_xml(data):
    with contextlib.suppress(ProtocolError):
        for text in Splitter(MAX_REQUEST_BYTES).feed(data + b"\0"):
            _as_request(text)
            _as_reply(text)


def _as_request(text):
    try:
        request = codec.decode_request(text)
    except codec.Malformed as error:
        frame(codec.with_ref(codec.encode_error(error), text))
    except codec.Refused as refusal:
        assert codec.encode_reply(refusal.name, refusal.status).count("<") == 5
    else:
        if isinstance(request, requests.SubmitBid):
            with contextlib.suppress(ValueError):
                format_bid(parse_bid(request.bid_string))


def _as_reply(text):
    for name in codec.REQUESTS:
        if f"<{name}>" in text[:100]:
            with contextlib.suppress(ProtocolError):
                reply = codec.decode_reply(name, text)
                SETUP_READERS.get(type(reply), repr)(reply)


def scm_binary(data):
    """Each message is read as both ends would, and what an agent may send goes to an engine."""
    reader, sent = transport.Reader(), []
    with contextlib.suppress(ProtocolError):
        for one in transport.Frames().feed(data):
            with contextlib.suppress(ProtocolError):
                for node in reader.read(one):
                    sent += _as_message(envelope.open_envelope(node))
    if sent:
        engine = ScmEngine(0, TINY_SCM)
        engine.advance(1)
        for message in sent:
            engine.receive(message)
        engine.advance(2)
        for told in filter(None, map(messages.write_told, engine.take_events())):
            transport.Writer().frame([told[1]])


def _as_message(message):
    sender, receiver, content = message
    with contextlib.suppress(ProtocolError):
        if content.name == "startInfo":
            setup.read_start_info(content)
        elif content.name in ("bomBundle", "componentCatalog"):
            setup.check_catalog(content)
        messages.read_told(sender, content, 1, 0)
    return [messages.read_sent(receiver.replace("factory3", "factory1"), content, 1, 0)]


def recorded_game(data):
    """All that `tacbot replay --verify --csv --html` and `--history` do with a file."""
    with contextlib.suppress(BadInput):
        recording = read_recording(File(Path("fuzzed"), data))
        replay = game_named(recording.header.game).replay(recording)
        replay.summary(0)
        replay.verify()
        list(replay.csv_rows(replay.names))
        pack(page_data(replay, "A game"))
        if recording.header.game == "travel":
            best_prices(recording.events)


def _xml_samples():
    texts = (text for name in ("probe", "dummyagent") for pair in exchanges(name) for text in pair)
    return list({(text[:38], text.count("<")): text.encode() for text in texts}.values())


def _binary_samples():
    captured = json.loads(gzip.decompress((ORIGINAL / "scm-wire-samples.json.gz").read_bytes()))
    readers = defaultdict(transport.Reader)
    frames = (readers[one["stream"]].read(bytes.fromhex(one["hex"])[4:]) for one in captured)
    return [CompactWriter(constants=True).frame(nodes) for nodes in frames]


def _tiny_games():
    for game, rules in (("travel", TINY_TRAVEL), ("scm", TINY_SCM)):
        header = Header(game=game, seats=("a", "b"), id=1, started=1_800_000_000)
        yield header, played("dummy", "roxybot" if game == "travel" else "dummy", rules=rules)


def _log_samples():
    real = gzip.decompress((ORIGINAL / "game2.log.gz").read_bytes()).splitlines(keepends=True)
    writers = {"travel": travel_log, "scm": scm_log}
    ours = [b"".join(writers[h.game].write_log(h, [0, -1], game)) for h, game in _tiny_games()]
    return [b"".join(real[:130] + real[-17:]), *ours]


def _journal_samples():
    encode, samples = msgspec.json.Encoder().encode_lines, []
    for header, game in _tiny_games():
        samples.append(encode([header, *game, Suspended(1, 5)]))
        samples.append(encode([msgspec.structs.replace(header, viewpoint=0), *game]))
    return samples


class Target(NamedTuple):
    run: Callable[[bytes], None]
    samples: Callable[[], list[bytes]]


TARGETS = {
    "xml": Target(travel_xml, cache(_xml_samples)),
    "binary": Target(scm_binary, cache(_binary_samples)),
    "log": Target(recorded_game, cache(_log_samples)),
    "journal": Target(recorded_game, cache(_journal_samples)),
}
