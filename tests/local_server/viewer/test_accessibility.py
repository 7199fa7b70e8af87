"""Every page passes axe-core, and can be used by keyboard alone. `.ci/run` fetches axe-core."""

import os
from pathlib import Path

import pytest

import tacbot
from protocol.travel.rules import Rules
from tests.browsing import DESKTOP, PHONE, each_tab, exported
from tests.recorded import journal_of

pytestmark = pytest.mark.slow

CONTROLS = "a[href], button, input, select, .scroll"
PLANT = "window.planted ??= document.body.appendChild(document.createElement('button'))"
# Marks what has the focus, and says whether that shows.
MARK = """() => { const node = document.activeElement; node.reached = true;
    return node === document.body || getComputedStyle(node).outlineStyle !== "none" }"""


@pytest.fixture(scope="module")
def addresses(school, tmp_path_factory):
    folder, lobby = tmp_path_factory.mktemp("pages"), school[0]
    terms = {"games": 4, "rotations": 1, "rules": Rules(length=70, agents=2), "turn_limit": 0}
    result = tacbot.tournament(agents=["dummy", "idle"], workers=1, out=folder, quiet=True, **terms)
    return {
        "lobby": (lobby, ".rows li"),
        "coming competition": (f"{lobby}competition/Final", ".game-card"),
        "past competition": (f"{lobby}competition/Warm-up%20%231", ".ranking"),
        "live game": (f"{lobby}live/travel/5", ".seat"),
        "wrong address": (f"{lobby}nowhere", ".message"),
        "report": (result.report.as_uri(), ".verdict"),
        "travel": (f"{exported(journal_of('travel'), folder)}#t=50", "canvas"),
        "scm": (f"{exported(journal_of('scm'), folder)}#t=12", "canvas"),
    }


@pytest.fixture(
    params=[
        "lobby",
        "coming competition",
        "past competition",
        "live game",
        "wrong address",
        "report",
        "travel",
        "scm",
    ]
)
def views(request, addresses, visit, errors):
    """Opens the page at a size, and gives it once for each of its tabs."""
    address, ready = addresses[request.param]

    def each_view(size):
        page = visit(address, size)
        page.wait_for_selector(ready if page.locator(".tabs").count() == 0 else ".tabs")
        errors[:] = [error for error in errors if "status of 404" not in error]
        for _ in each_tab(page) if page.locator(".tabs").count() else [None]:
            yield page

    return each_view


@pytest.mark.parametrize(
    ("size", "theme"), [(DESKTOP, "light"), (PHONE, "dark")], ids=["desktop", "phone"]
)
def test_axe_finds_nothing_serious(views, window, size, theme):
    if not (axe := os.environ.get("TACBOT_AXE")):
        pytest.skip("TACBOT_AXE does not give the path of axe.min.js")
    window.emulate_media(color_scheme=theme)
    for page in views(size):
        if not page.evaluate("'axe' in window"):
            page.evaluate(Path(axe).read_text("utf-8"))
        page.evaluate(PLANT)  # one fault of our own shows that axe is looking
        found = page.evaluate("axe.run({ resultTypes: ['violations'] })")["violations"]
        serious = [one for one in found if one["impact"] in ("serious", "critical")]
        assert [node["html"] for one in serious for node in one["nodes"]] == ["<button></button>"]


def test_the_tab_key_reaches_every_control_and_shows_where_it_is(views):
    for page in views(DESKTOP):
        controls = page.locator(CONTROLS).filter(visible=True)
        for _ in range(controls.count() + 2):
            page.keyboard.press("Tab")
            assert page.evaluate(MARK)
        assert (
            controls.evaluate_all("(all) => all.filter((x) => !x.reached).map((x) => x.outerHTML)")
            == []
        )


def test_a_past_game_is_found_and_opened_by_keyboard(visit, school):
    page = visit(school[0])
    page.wait_for_selector(".rows li")

    def tab_to(selector):
        for _ in range(99):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"The Tab key never reaches {selector}.")

    tab_to("input[type=search]")
    page.keyboard.type("student1")
    page.wait_for_url("**?player=student1")
    tab_to(".rows a")
    page.keyboard.press("Enter")
    page.wait_for_selector(".controls", timeout=60_000)
    tab_to("button[value=why]")
    page.keyboard.press("Enter")
    assert "Student1 ended" in page.text_content('[aria-label="Where the rest went"]')
