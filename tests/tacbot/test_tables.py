from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import tacbot
from tacbot import scm, travel

SHORT = travel.Rules(length=90, agents=2, clients=2)


@pytest.mark.parametrize(
    ("agents", "rules"),
    [(["scalper", "dummy"], SHORT), (["undercutter", "dummy"], scm.Rules(days=14, agents=2))],
)
def test_a_folder_gives_tables_that_pandas_and_polars_take_and_a_bad_file_costs_a_warning(
    command, agents, rules
):
    games = [tacbot.play(agents=agents, seed=seed, rules=rules, out="games") for seed in (9, 10)]
    Path("games/broken.jsonl").write_text("{}")
    outcome = command("replay", "games", "--csv", "tables", "--json")
    assert outcome.err.count("warning") == 1 and "broken.jsonl" in outcome.err
    tables = tacbot.tables("games")
    assert tables["scores"]["score"] == [seat.score for game in games for seat in game.results]
    assert sorted(Path(path).stem for path in outcome.json["csv"]) == sorted(tables)
    for name, columns in tables.items():
        frame = pd.read_csv(f"tables/{name}.csv")
        assert list(frame["game"].unique()) == [game.journal.name for game in games]
        assert pl.DataFrame(columns).shape == pd.DataFrame(columns).shape == frame.shape


def test_a_folder_of_both_games_gives_one_and_says_so(command):
    tacbot.play(agents="idle*2", seed=1, rules=SHORT, out="games")
    tacbot.play("scm", agents="idle*6", seed=1, days=2, out="games")
    outcome = command("replay", "games", "--csv", "tables", "--game", "travel")
    assert "1 records are not of travel" in outcome.err and Path("tables/trades.csv").exists()
    assert set(tacbot.tables("games", "scm")) >= {"scores", "days"}
    assert "--csv DIR alone" in command("replay", "games").err


def test_a_contest_keeps_journals_that_give_its_scores(command):
    Path("short.toml").write_text("length = 90\nagents = 2\nclients = 2")
    options = "--rules", "short.toml", "--games", 2, "--workers", 1, "--journals"
    assert "needs --out" in command("compare", "dummy", "idle", *options).err
    command("tournament", "--agents", "dummy", "--agents", "idle", *options)
    assert sorted(path.name for path in Path("tournament/journals").iterdir()) == [
        "game0.jsonl",
        "game1.jsonl",
    ]
    stored = pd.read_csv("tournament/games.csv")["score"]
    assert tacbot.tables("tournament")["scores"]["score"] == pytest.approx(list(stored))
