"""Seeds give the games that they gave in release 0.3.0. `games.py` says when to record again."""

import gzip
import json
from dataclasses import asdict
from itertools import zip_longest

import pytest

import tacbot
from tests.golden.games import GAMES, WHOLE_GAMES, journal_file, play, summary, summary_file


def recorded(name):
    return json.loads(summary_file(name).read_text())


def assert_scores(results, name):
    """A later release may add parts to a result."""
    for seat, expected in zip(results, recorded(name)["results"], strict=True):
        assert {part: asdict(seat)[part] for part in expected} == expected


@pytest.mark.parametrize("name", GAMES)
def test_a_seed_gives_the_recorded_events_and_scores(name, tmp_path):
    game = play(name, tmp_path)
    header, *events = game.journal.read_text(encoding="utf-8").splitlines()
    old_header, *old_events = gzip.decompress(journal_file(name).read_bytes()).decode().splitlines()
    for line, (event, old_event) in enumerate(zip_longest(events, old_events), 2):
        assert event == old_event, (
            f"line {line} of {journal_file(name).name} is the first to differ"
        )
    for key in ("format", "game", "seed", "seats", "viewpoint"):
        assert json.loads(header)[key] == json.loads(old_header)[key]
    assert_scores(game.results, name)
    assert summary(game)["faults"] == recorded(name)["faults"]


@pytest.mark.parametrize("name", WHOLE_GAMES)
def test_a_whole_game_gives_the_recorded_scores_and_digest(name, tmp_path):
    game = play(name, tmp_path)
    assert_scores(game.results, name)
    assert summary(game)["sha256"] == recorded(name)["sha256"]


@pytest.mark.parametrize("name", GAMES)
def test_a_recorded_journal_verifies_and_replays_to_its_scores(name):
    game = tacbot.replay(journal_file(name), verify=True)
    assert game.verification.passed, game.verification.message
    assert not game.problems
    assert_scores(game.results, name)
