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

DOCS = ROOT / "docs"
PAGES = sorted(DOCS.rglob("*.md"))


def page(name):
    """The text of the one page with that name, in whichever folder it is."""
    [path] = DOCS.rglob(f"{name}.md")
    return path.read_text(encoding="utf-8")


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
@pytest.mark.slow
def test_the_tutorial_goes_from_an_empty_folder_to_a_measured_improvement(command, game):
    verdicts = []
    for language, code in re.findall(r"```(\w+)\n(.*?)```", page(f"tutorials/{game}"), re.DOTALL):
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
    Path("problem.json").write_text(blocks("solve", "json")[0])
    assert command("solve", "allocation", "problem.json", "--json").json["value"] == 1351


def test_an_impossible_client_is_named(command):
    problem = json.loads(blocks("solve", "json")[0])
    problem["clients"][0]["arrival"] = 3
    Path("problem.json").write_text(json.dumps(problem))
    outcome = command("solve", "allocation", "problem.json")
    assert outcome.status == 2 and "clients[0]" in outcome.err


@pytest.mark.parametrize("kind", [kind for game in all_games() for kind in get_args(game.events)])
def test_every_event_is_described(kind):
    assert f"| `{kind.__struct_config__.tag}` |" in page("files")


def prose(path):
    return re.sub(r"```.*?```", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(path):
    """The file and the anchor of each relative link."""
    for target in re.findall(r"\]\((?!\w+:)([^)]*)\)", prose(path)):
        file, _, anchor = target.partition("#")
        yield (path.parent / file if file else path).resolve(), anchor


def anchors(path):
    headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_in_the_manual_leads_to_a_file_and_a_heading():
    broken = [
        (source.name, file.name, anchor)
        for source in [ROOT / "README.md", *PAGES]
        for file, anchor in links(source)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_every_page_is_in_the_index():
    index = DOCS / "README.md"
    listed = {file for file, _ in links(index)}
    assert [path for path in PAGES if path != index and path.resolve() not in listed] == []


def test_the_examples_of_the_parts_and_of_stepping_run(command):
    for name in ("reference/parts", "step-and-fork"):
        names = {}
        for block in blocks(name, "python"):
            exec(block, names)
    for _, *arguments in map(shlex.split, blocks("step-and-fork", "sh")[0].splitlines()):
        assert command(*arguments).status == 0


@pytest.mark.parametrize(
    ("example", "lines", "options"), [(0, 40, ["dummy"]), (1, 80, ["undercutter", "--days", 60])]
)
def test_the_agents_made_of_parts_are_short_and_win(command, example, lines, options):
    code = blocks("build-from-parts", "python")[example]
    Path("mine.py").write_text(code)
    rival, *more = options
    rules = "agents = 3\n" + "length = 180\nrooms = 6" * (example == 0)
    Path("rules.toml").write_text(rules)
    agents = ["--agents", "mine.py", "--agents", f"{rival}*2", "--turn-limit", 0]
    game = command("play", *agents, *more, "--rules", "rules.toml", "--seed", 1, "--json").json
    own, *others = (seat["score"] for seat in game["results"])
    assert code.count("\n") <= lines and not game["faults"] and own > max(others)


@pytest.mark.slow
def test_the_tuning_tutorial_searches_the_starters_options(command):
    new, tune = map(shlex.split, blocks("tutorials/tuning", "sh")[0].splitlines())
    assert command(*new[1:]).status == 0
    report = command(*tune[1:], "--games", 20, "--workers", 1, "--json").json
    assert report["best"].startswith("mine.py:fun=") and not report["faults"]
