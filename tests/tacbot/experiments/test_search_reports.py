"""The pages of `tune` and `payoffs`, in real Chromium."""

import math
import re

import pytest

import tacbot
from tacbot._testing.browser import chromium
from tests.conformance.table_game import ROCK_PAPER_SCISSORS, Climber, Mover, Rules
from tests.recorded import HOSTILE, named

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_workers")]


@pytest.fixture(scope="module")
def visit():
    errors = []
    with chromium() as browser:
        page = browser.new_page(locale="en-US", viewport={"width": 375, "height": 600})
        page.on("console", lambda line: errors.append(line.text))
        page.on("pageerror", errors.append)

        def go(report):
            page.goto(report.as_uri())
            page.wait_for_selector("h1")
            assert not errors and not re.search("NaN|undefined|null", page.inner_html("main"))
            assert page.evaluate("document.documentElement.scrollWidth") <= 375
            return page

        yield go


def test_a_searchs_page_has_a_chart_of_every_candidate_for_each_option(visit, tmp_path):
    terms = {"game": "table", "games": 100, "seed": 1, "out": tmp_path}
    result = tacbot.tune(Climber, vary=["x=0..1", "gear"], field=named(HOSTILE, Mover), **terms)
    page = visit(result.report)
    assert f"{result.best} is better" in page.inner_text("main") and HOSTILE in page.inner_text(
        "main"
    )
    assert page.locator("figcaption").all_inner_texts() == [one.name for one in result.options]
    assert page.locator(".candidate").count() == 2 * result.candidates


def test_the_dynamics_of_rock_paper_scissors_go_round_its_equilibrium(visit, tmp_path):
    agents = [named(HOSTILE, Mover), "mover:move=1", "mover:move=2"]
    rules = Rules(table=ROCK_PAPER_SCISSORS)
    page = visit(tacbot.payoffs("table", agents=agents, games=12, rules=rules, out=tmp_path).report)
    assert page.locator(".invades").count() == 3 and HOSTILE in page.inner_text(".triangle")
    centre = [float(page.get_attribute(".equilibrium", axis)) for axis in ("cx", "cy")]
    assert centre == pytest.approx([152.5, 256.75])  # half way from the left corner to its far side
    arrows = page.locator(".arrow").evaluate_all("all => all.map(a => a.getAttribute('transform'))")
    turns = set()
    for arrow in arrows:
        x, y, degrees = map(float, re.findall(r"-?\d[\d.e-]*", arrow))
        angle = math.radians(degrees)
        turns.add((x - centre[0]) * math.sin(angle) < (y - centre[1]) * math.cos(angle))
    assert len(arrows) > 100 and turns == {True}  # from rock at the top to paper on the left
