"""The lobby and a competition in the browser, behind a proxy that puts them under a path."""

import re

import pytest

import tacbot
from agent.live.config import read_config
from tests.browsing import figure, near
from tests.proxy import proxied

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def lobby(school):
    with proxied(school[0], "/course/tac/") as address:
        yield address


def test_the_lobby_says_how_to_join_and_lists_a_whole_class(visit, lobby, school, tmp_path):
    page, addresses = visit(lobby), school[1].addresses
    page.locator(".agent-list li").nth(28).wait_for()
    assert "Student0" in page.locator(".agent-list bdi").all_text_contents()  # as in its old games
    assert page.locator(".agent-list").evaluate("(list) => list.scrollHeight <= list.clientHeight")
    for way, game in zip(page.locator(".way").all(), ("travel", "scm"), strict=True):
        assert f"tacbot connect {addresses[game]} --game {game}" in way.text_content()
        (tmp_path / "conf").write_text(way.locator(".config").text_content())
        config = read_config(tmp_path / "conf")
        assert (f"{config.host}:{config.port}", config.game or "travel") == (addresses[game], game)


def test_a_competitions_page_shows_the_seats_and_later_the_final_ranking(visit, lobby, school):
    page = visit(lobby)
    page.get_by_role("heading", name="Final").click()
    page.get_by_text("30 entered, 29 connected, 1 missing.").wait_for()
    tables = page.locator('[aria-label="Next: round 1"] .game-card')
    assert sorted(table.locator("li").count() for table in tables.all()) == [7, 7, 8, 8]
    assert tables.locator("li:has(.warning)").all_text_contents() == ["Student29missing"]
    tables.first.click()
    page.get_by_text("Round 1 of Final").wait_for()

    page.get_by_role("link", name="Lobby").click()
    page.locator(".game-card", has_text=re.compile("Won byStudent2Student3")).click()
    page.get_by_role("heading", name="Final ranking").wait_for()
    shown = [row.locator("> *").all_text_contents() for row in page.locator(".ranking li").all()]
    told = tacbot.Scorebook(school[2]).standings(competition="Warm-up #1")
    means = {row.agent: near(row.mean) for row in told if not row.built_in}
    assert {name: figure(mean) for _, name, mean, _ in shown} == means
    assert [row[0] for row in shown[:3]] == ["1", "1", "3"] and page.locator(".places").count() == 4


def test_a_search_is_kept_in_the_address(visit, lobby):
    page = visit(f"{lobby}?competition=Warm-up+%231")
    page.locator(".rows li").nth(3).wait_for()
    assert page.get_by_role("combobox", name="Competition").input_value() == "Warm-up #1"
    page.get_by_label("Player").fill("student2")
    page.wait_for_url("**/course/tac/?player=student2&competition=Warm-up+%231")
    page.reload()
    page.locator(".rows li").nth(1).wait_for()
    assert page.locator(".rows bdi").all_text_contents() == ["Student2"] * 2
    first, second = (
        int(a.split()[-1]) for a in page.locator(".rows a:not(.button)").all_text_contents()
    )
    with page.expect_download() as download:
        page.get_by_text("↓ Log").first.click()
    assert first > second and f"game{first}-server" in download.value.url


@pytest.mark.parametrize("path", ["replay/none.jsonl", "live/travel/x/y", "live/scm/9"])
def test_a_wrong_address_leads_back(visit, errors, lobby, path):
    page = visit(lobby + path)
    assert page.get_by_role("link", name="Lobby", exact=True).evaluate("(a) => a.href") == lobby
    errors[:] = [error for error in errors if "status of 404" not in error]


def test_an_old_live_link_opens_the_replay_with_its_log_and_competition(visit, lobby):
    page = visit(f"{lobby}live/travel/1")
    page.wait_for_selector(".controls", timeout=60_000)
    assert page.locator(".actions a").all_text_contents() == [
        "Lobby",
        "Warm-up #1",
        "↓ Journal",
        "↓ Log",
    ]
