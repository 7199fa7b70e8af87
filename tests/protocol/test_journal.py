import errno
import io

import pytest
import structlog

from protocol import journal
from protocol.errors import TacError
from protocol.journal import Header, Journal


class FullDisk(io.RawIOBase):
    def writable(self):
        return True

    def write(self, data):
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture(autouse=True)
def full_disk(monkeypatch):
    monkeypatch.setattr(journal, "create_new", lambda *_: ("j", io.BufferedWriter(FullDisk())))


def test_a_full_disk_stops_a_simulation_in_words():
    with pytest.raises(TacError, match="No space left"):
        Journal(None, "", Header(game="travel", seats=()))


def test_a_full_disk_costs_a_live_game_one_warning():
    header = Header(game="travel", seats=(), started=1)
    with structlog.testing.capture_logs() as logs, Journal(None, "", header) as written:
        written.write([1, 2])
    assert ["The game goes on" in line["event"] for line in logs] == [True]
