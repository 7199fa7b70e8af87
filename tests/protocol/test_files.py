import codecs
import gzip
import io
import os
import sys

import pytest

from protocol import files
from protocol.errors import BadInput
from protocol.files import create_new, read_file
from protocol.settings import read_settings
from protocol.terminal import table, table_as_text
from protocol.travel.rules import Rules

TEXT = "first, é\n\nsecond\n"


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        gzip.compress(codecs.BOM_UTF8 + TEXT.replace("\n", " \r\n").encode(), mtime=0),
    ],
)
def test_a_file_reads_alike_however_it_was_saved(tmp_path, data):
    (tmp_path / "f").write_bytes(data)
    assert list(read_file(tmp_path / "f").each_line()) == [(1, "first, é"), (3, "second")]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("host=127.0.0.1\nport=6500\nagent=Дима\npassword=98!$1%X9\n", "utf-8"),
        ("name,password\nO\u2019Neil,Y!-*!XY0\nÆsa,#$Z--$*X\nBjörn,-*8#ba$%\n", "cp1252"),
    ],
)
def test_punctuation_does_not_tell_against_an_encoding(tmp_path, text, encoding):
    (tmp_path / "f").write_bytes(text.encode(encoding))
    assert read_file(tmp_path / "f").text == text


def test_a_journal_cut_inside_a_character_loses_that_character_only(tmp_path):
    (tmp_path / "f").write_bytes('{"format":"tacbot-journal","seats":["Zoë"]}\n"é'.encode()[:-1])
    assert read_file(tmp_path / "f").text.endswith('["Zoë"]}\n"\ufffd')


def test_a_cut_gzip_stream_gives_what_it_can(tmp_path):
    whole = "".join(f"line {i}\n" for i in range(5000))
    (tmp_path / "f").write_bytes(gzip.compress(whole.encode())[:5000])
    file = read_file(tmp_path / "f")
    assert file.cut and whole.startswith(file.text) and len(file.text) > 10_000


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 1 << 20)
    (tmp_path / "f").write_bytes(gzip.compress(bytes(3 << 20)))
    with pytest.raises(BadInput, match="over 1 MB"):
        read_file(tmp_path / "f")


def test_a_folder_that_refuses_a_file_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, *_):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    files.make_folder(tmp_path)
    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(BadInput, match="cannot be written to: Access is denied"):
        files.make_folder(tmp_path)
    monkeypatch.undo()
    assert len(tries) == 1 and not list(tmp_path.iterdir())


@pytest.mark.parametrize(("encoding", "rule"), [("utf-8", "────"), ("cp1252", "----")])
def test_a_table_is_ruled_in_what_the_output_can_hold(monkeypatch, encoding, rule):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    assert table_as_text(table("", ["Name"], [["ada"]])).split() == ["Name", rule, "ada"]


def test_no_file_is_overwritten_and_no_name_leaves_the_folder(tmp_path):
    for text in (b"one", b"two"):
        path, file = create_new(tmp_path, "../a/b", ".txt")
        with file:
            file.write(text)
        assert path.parent == tmp_path
    assert sorted(path.read_bytes() for path in tmp_path.iterdir()) == [b"one", b"two"]


@pytest.mark.parametrize(
    "text",
    [
        "length = 300\nflight_opening = [200, 300]",
        '# mine\n\n  Length="300"\nFLIGHT-OPENING = [ 200, 300 ]\n',
        '{"length": 300.0, "Flight Opening ": [200, "300"]}',
    ],
)
def test_rules_are_read_from_toml_or_json(tmp_path, text):
    (tmp_path / "r").write_text(text)
    assert read_settings(tmp_path / "r", Rules) == Rules(length=300, flight_opening=(200, 300))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lenght = 300", 'Did you mean "length"'),
        (" ", "is empty"),
        ('// mine\n{"length": 300}', "line 1: not valid JSON"),
        ("length = -5", "`length`"),
        ("length = 60", "no hotel would close"),
        ("length = nine minutes", "line 1"),
        ('{"length": 300,\n}', "line 2"),
        ("length = 300\nLENGTH = 400", "given twice"),
        ("hotel_bonus = [150, 50]", "low end must come first"),
        ("flight_opening = [10, 20]", "within `flight_limits`"),
    ],
)
def test_a_bad_rules_file_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "r").write_text(text)
    with pytest.raises(BadInput, match=cause):
        read_settings(tmp_path / "r", Rules)
