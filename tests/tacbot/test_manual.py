"""The manual's examples run, and its tables name what the code has."""

import json
import re
import shlex
from pathlib import Path
from typing import get_args

import pytest

import tacbot
from protocol.settings import read_settings
from tacbot._games.names import all_games
from tests.samples import ROOT


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_the_example_strategy_plays_and_replays(command):
    names = {}
    for block in blocks("strategies", "python"):
        exec(block, names)
    assert names["game"].results[0].utility > 0 and names["factory"].results[0].revenue > 0


def test_the_example_of_the_api_runs(command):
    exec(blocks("python", "python")[0], {"__name__": "__main__"})


def test_the_manual_names_all_that_the_api_exports():
    assert [name for name in tacbot.__all__ if f"`{name}" not in page("python")] == []
    assert all(getattr(tacbot, name) for name in tacbot.__all__)


@pytest.mark.parametrize("game", ["travel", "scm"])
def test_the_tutorial_goes_from_an_empty_folder_to_a_measured_improvement(command, game):
    verdicts = []
    for language, code in re.findall(r"```(\w+)\n(.*?)```", page(f"tutorial-{game}"), re.DOTALL):
        if language == "python":
            Path(code.split()[1]).write_text(code)
            continue
        for _, name, *arguments in map(shlex.split, code.splitlines()):
            one_worker = ["--workers", 1] * (name == "compare")
            report = command(name, *arguments, *one_worker, "--json").json
            assert not report.get("faults")
            verdicts += [(report["a"], report["verdict"])] if name == "compare" else []
    assert verdicts == [("mine.py", "better"), ("better.py", "better")]


@pytest.mark.parametrize("game", all_games(), ids=lambda game: game.name)
def test_the_rules_example_is_the_standard_game_in_full(tmp_path, game):
    [example] = blocks(f"{game.name}-rules", "toml")
    (tmp_path / "rules").write_text(example)
    assert read_settings(tmp_path / "rules", game.rules) == game.rules()
    assert re.findall(r"^\w+", example, re.MULTILINE) == list(game.rules.__struct_fields__)


def test_the_allocation_example_is_worth_what_its_parts_add_up_to(command):
    Path("problem.json").write_text(blocks("commands", "json")[0])
    assert command("solve", "allocation", "problem.json", "--json").json["value"] == 1351


def test_an_impossible_client_is_named(command):
    problem = json.loads(blocks("commands", "json")[0])
    problem["clients"][0]["arrival"] = 3
    Path("problem.json").write_text(json.dumps(problem))
    outcome = command("solve", "allocation", "problem.json")
    assert outcome.status == 2 and "clients[0]" in outcome.err


@pytest.mark.parametrize("kind", [kind for game in all_games() for kind in get_args(game.events)])
def test_every_event_is_described(kind):
    assert f"| `{kind.__struct_config__.tag}` |" in page("files")


def test_every_link_in_the_manual_leads_to_a_page_and_a_heading():
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8", "replace"), re.MULTILINE)
        return {"", *(re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings)}

    for source in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", source.read_text("utf-8")):
            assert anchor in anchors(source.parent / file if file else source), (source, anchor)
