import gzip
from pathlib import Path

import pytest

import tacbot
from tacbot import scm, travel
from tests.samples import FIELD, MORE_DATA, ORIGINAL, needs_field_data

TABLES = {
    "travel": (
        ["roxybot:scenarios=3", "scalper", "dummy"],
        travel.Rules(length=120, hotel_period=30, agents=3, clients=4, rooms=5),
    ),
    "scm": (["undercutter", "botticelli", "dummy"], scm.Rules(days=20, agents=3)),
}
MOMENTS = {"travel": (0, 33.3, 60, 120), "scm": (0, 9, 20)}
LOGS = sorted([*MORE_DATA.glob("travel*/*.log.gz"), *FIELD.glob("client/applet*")])


def scores(result):
    return [round(one.score, 2) for one in result.results]


@pytest.fixture(scope="module", params=TABLES)
def game(request, tmp_path_factory):
    agents, rules = TABLES[request.param]
    return tacbot.play(
        request.param, agents=agents, seed=3, rules=rules, out=tmp_path_factory.mktemp("real")
    )


def of_strangers(game, folder):
    """The same record, with agents that cannot be found again."""
    path = folder / "strangers.jsonl"
    path.write_text(game.journal.read_text().replace('"dummy"', '"Ada"', 1), encoding="utf-8")
    return path


def test_the_seats_own_actions_or_strategy_give_every_real_score(game, tmp_path):
    strangers = of_strangers(game, tmp_path)
    for at in MOMENTS[game.game]:
        for path, strategy, rivals in (
            (game.journal, "recorded", "live"),
            (game.journal, game.results[0].agent, "live"),
            (strangers, "recorded", "recorded"),
        ):
            fork = tacbot.fork(path, at=at, strategy=strategy)
            assert (scores(fork), fork.rivals) == (scores(game), rivals)
            assert fork.mean == fork.actual and fork.low is None and not fork.first_difference


@pytest.mark.parametrize("rivals", ["live", "recorded"])
def test_another_strategy_keeps_the_past_and_gives_a_game_that_verifies(game, rivals, tmp_path):
    path = game.journal if rivals == "live" else of_strangers(game, tmp_path)
    at = MOMENTS[game.game][1]
    fork = tacbot.fork(path, at=at, seat=1, strategy="dummy", out=tmp_path)
    replayed = tacbot.replay(fork.journal, verify=True)
    assert replayed.verification.passed and scores(replayed) == scores(fork)
    assert fork.rivals == rivals and fork.mean != fork.actual and fork.first_difference.time >= at
    assert tacbot.view_at(fork.journal, at - 1, 1) == tacbot.view_at(path, at - 1, 1)
    assert ("flatters" in str(fork)) == (rivals == "recorded")


def test_futures_differ_repeat_and_have_an_interval(game):
    fork, again = (
        tacbot.fork(
            game.journal, at=MOMENTS[game.game][1], strategy=TABLES[game.game][0][1], futures=3
        )
        for _ in "12"
    )
    assert fork.scores == again.scores and len(set(fork.scores)) == 3
    assert fork.low < fork.mean < fork.high


def test_a_recorded_view_is_the_one_that_the_strategy_was_shown(game):
    agents, rules = TABLES[game.game]
    seen, inner = [], tacbot.strategy(agents[0], game.game, rng=0)

    class Watcher:
        def decide(self, view):
            seen.append(view)
            return inner.decide(view)

    own = tacbot.play(
        game.game, agents=[Watcher, *agents[1:]], seed=1, rules=rules, out=game.journal.parent
    )
    for view in seen[::5]:
        assert tacbot.view_at(own.journal, view.day if game.game == "scm" else view.time) == view
    # Its name does not find a Python object again, so the caller gives it.
    assert tacbot.fork(own.journal, strategy="idle").rivals == "recorded"
    assert tacbot.fork(own.journal, strategy="idle", agents=Watcher).rivals == "live"


def test_a_program_that_a_record_names_is_not_run(game, tmp_path):
    path = tmp_path / "theirs.jsonl"
    path.write_text(game.journal.read_text().replace('"dummy"', '"exec:no-such-program"', 1))
    assert "only if --agents names it" in tacbot.fork(path, strategy="recorded").why_recorded


@needs_field_data
@pytest.mark.parametrize(
    "log",
    [pytest.param(log, marks=[pytest.mark.slow] * (n > 1)) for n, log in enumerate(LOGS)],
    ids=lambda log: log.name,
)
def test_an_original_log_gives_every_real_score_to_the_cent(log):
    real = tacbot.replay(log)
    for seat, at in ((0, 0), (3, 245.5)):
        fork = tacbot.fork(log, at=at, seat=seat, strategy="recorded")
        assert [one.score for one in fork.results] == pytest.approx(scores(real), abs=0.01)


def test_an_agent_plays_against_the_bids_in_an_original_log(command):
    log = next(ORIGINAL.glob("*.log.gz"))
    told = command(
        "fork", log, "--at", "0:00", "--strategy", "roxybot-2000", "--html", "f.html", "--json"
    ).json
    assert told["rivals"] == "recorded" and told["high"] is None and told["mean"] > 2000
    assert command("replay", told["journal"], "--verify").status == 0 and Path("f.html").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--at", "soon"), "--at"),
        (("--at", 600), "--at"),
        (("--seat", 9), "No seat"),
        (("--futures", 2), "Leave out --futures"),
    ],
)
def test_bad_input_names_its_cause(command, options, cause):
    outcome = command("fork", next(ORIGINAL.glob("*.log.gz")), "--strategy", "recorded", *options)
    assert outcome.status == 2 and cause in outcome.err


def test_a_cut_record_is_refused(command):
    lines = gzip.decompress(next(ORIGINAL.glob("*.log.gz")).read_bytes()).splitlines(keepends=True)
    Path("cut.log").write_bytes(b"".join(lines[:400]))
    assert "before the game's end" in command("fork", "cut.log", "--strategy", "dummy").err


def test_a_new_class_with_the_old_ones_name_takes_the_seat(tmp_path):
    old, new = (type("Mine", (base,), {}) for base in (travel.Idle, travel.Dummy))
    real = tacbot.play(agents=[old, "idle*7"], seed=1, out=tmp_path)
    fork = tacbot.fork(real.journal, strategy=new, agents=old)
    assert (
        fork.rivals == "live"
        and fork.mean == tacbot.play(agents=[new, "idle*7"], seed=1).results[0].score
    )


def test_a_cut_record_has_no_view_past_its_end_and_no_row_in_a_folders_tables(game, tmp_path):
    lines = game.journal.read_text().splitlines(keepends=True)
    (cut := tmp_path / "cut.jsonl").write_text("".join(lines[: len(lines) // 2]))
    with pytest.raises(tacbot.BadInput, match="stops at"):
        tacbot.view_at(cut, MOMENTS[game.game][-1])
    with pytest.raises(tacbot.BadInput, match="finished game"):
        tacbot.tables(tmp_path)
