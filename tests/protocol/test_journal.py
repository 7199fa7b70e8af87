import errno
import io
import sys

import pytest
import structlog

from protocol import journal
from protocol.errors import TacError
from protocol.journal import Header, Journal

LIVE = Header(game="travel", seats=(), started=1)


class FullDisk(io.RawIOBase):
    def writable(self):
        return True

    def write(self, data):
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def full_disk(monkeypatch):
    monkeypatch.setattr(journal, "create_new", lambda *_: ("j", io.BufferedWriter(FullDisk())))


def test_a_full_disk_stops_a_simulation_in_words(full_disk, tmp_path):
    with pytest.raises(TacError, match="No space left"):
        Journal(tmp_path, "", Header(game="travel", seats=()))


def test_a_full_disk_costs_a_live_game_one_warning(full_disk, tmp_path):
    with structlog.testing.capture_logs() as logs, Journal(tmp_path, "", LIVE) as written:
        written.write([1, 2])
    assert ["The game goes on" in line["event"] for line in logs] == [True]


def test_a_journal_that_cannot_be_created_costs_a_live_game_one_warning(tmp_path):
    (tmp_path / "file").touch()
    with structlog.testing.capture_logs() as logs, Journal(tmp_path / "file", "j", LIVE) as lost:
        lost.write([1, 2])
    assert len(logs) == 1 and not lost.whole


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such permissions")
def test_other_users_can_read_a_private_journal_only_once_it_is_closed(tmp_path):
    tmp_path.chmod(0o755)
    with Journal(tmp_path, "j", LIVE, private=True) as written:
        assert written.path.stat().st_mode & 0o777 == 0o600
    assert written.path.stat().st_mode & 0o777 == 0o644
