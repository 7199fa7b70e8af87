"""One figure, one value: a page is held against the CSV export and the terminal."""

import csv
import re
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

import tacbot
from protocol.terminal import figure as in_the_terminal
from protocol.travel.goods import GOODS
from tacbot.travel import Good
from tests.browsing import PHONE, exported, figure, near, rows, scores, tiles
from tests.recorded import Patient, journal_of, lines
from tests.samples import FORMATS, SHORT

MINUS = "\N{MINUS SIGN}"


def export(command, record, seat=0):
    """What the terminal says, and each table's rows."""
    told = command("replay", record, "--seat", seat, "--csv", "tables").out
    tables = {
        p.stem: [*csv.DictReader(p.read_text().splitlines())] for p in Path("tables").iterdir()
    }
    return told, tables


def where(table, **cells):
    return [row for row in table if all(row[key] == str(value) for key, value in cells.items())]


def printed(told, title):
    """The lines of one of the terminal's tables, in words."""
    body = told.partition(title)[2].partition("─\n")[2].partition("\n\n")[0]
    return [line.split() for line in body.splitlines() if re.search(r"\d\s*$", line)]


def steps_agree(page, told, card, title):
    shown = [(name, figure(cells[0])) for name, cells in rows(page, card).items()]
    said = [(" ".join(words[:-1]), figure(words[-1])) for words in printed(told, title)]
    assert shown[1:] == said[1 : len(shown)] and shown[0][1] == said[0][1] and len(shown) > 8
    assert sum(amount for _, amount in shown[:-1]) == near(shown[-1][1], 1e-6)


@pytest.mark.slow
def test_a_page_rounds_every_number_as_the_terminal_does(visit, tmp_path):
    page = visit(exported(FORMATS / "journal-v1-seat.jsonl.gz", tmp_path))
    write = """async (all) => {
        const { number, percent, figure } = await import("viewer/format.js");
        return all.map((x) => [number(x), number(x, 2), percent(x, 1), figure(x)]) }"""
    halves = st.integers(-(10**7), 10**7).map(lambda n: n / 200)

    @settings(max_examples=10)
    @given(st.lists(halves | st.floats(-1e9, 1e9), min_size=20, max_size=20))
    def agree(numbers):
        numbers += [1947.985, 0.125, 2.5, -0.004]
        shown = [
            [text.replace(MINUS, "-") for text in row] for row in page.evaluate(write, numbers)
        ]
        assert shown == [
            [f"{x:z,.0f}", f"{x:z,.2f}", f"{x:z,.1%}", in_the_terminal(x)] for x in numbers
        ]

    agree()


def test_each_travel_figure_is_the_exports_and_the_terminals(visit, command, tmp_path):
    told, tables = export(command, journal := journal_of("travel"))
    page = visit(f"{exported(journal, tmp_path)}#t=100")
    for good, shown in zip(
        [*GOODS[8:16], *GOODS[:8], *GOODS[16:]], tiles(page).values(), strict=True
    ):
        quotes = [q for q in where(tables["quotes"], good=good) if float(q["time"]) <= 100]
        sides = [float(quotes[-1][side]) for side in ("bid", "ask")[not good.is_ticket :]]
        wanted = [f"{price:,.0f}" for price in sides if price or not good.is_ticket]
        assert re.findall(r"\$([\d,]+)", shown) == wanted or shown.startswith("last")

    page.keyboard.press("End")
    standings = {int(words[-5]): words for words in printed(told, "Standings")}
    assert scores(page) == [float(standings[seat][-4]) for seat in range(8)]
    ranks = re.findall(r"#(\d)", page.text_content(".seats"))
    assert ranks == [standings[seat][0] for seat in range(8)]
    page.get_by_role("button", name="Score").click()
    everyone, names = rows(page, "Every seat"), page.locator(".seat bdi").all_text_contents()
    for seat, accounts in enumerate(printed(told, "Accounts")[:8]):
        paid = Counter()
        for side, sign in (("buyer_seat", 1), ("seller_seat", -1)):
            for trade in where(tables["trades"], **{side: seat}):
                kind = min(Good[trade["good"].upper()] // 8, 2)
                paid[kind] += sign * int(trade["quantity"]) * float(trade["price"])
        cells = everyone.get(names[seat]) or everyone[f"{names[seat]} (seat {seat})"]
        flights, rooms, tickets = map(figure, cells[4:7])
        assert [-flights, -rooms, tickets] == [float(word) for word in accounts[2:5]]
        assert [flights, rooms, tickets] == near([-paid[kind] for kind in range(3)])
    page.get_by_role("button", name="Why").click()
    steps_agree(page, told, "Where the rest went", "Hindsight for seat")
    advice = page.locator(".advice li").all_text_contents()
    assert advice[0].replace(". ", ": ", 1) in " ".join(told.split())


@pytest.mark.parametrize("cut", [False, True], ids=["whole", "cut"])
def test_each_scm_figure_is_the_exports_and_the_terminals(visit, command, tmp_path, cut):
    journal = journal_of("scm")
    if cut:  # in the morning of day 15, after the bank's statements and the customer's orders
        text = journal.read_text()
        (journal := tmp_path / "cut.jsonl").write_text(
            text[: text.index('{"event":"open","day":15')]
        )
    told, tables = export(command, journal, seat=3)
    page = visit(exported(journal, tmp_path, seat=3))
    standings = {int(words[-6]): words for words in printed(told, "Standings")}
    names = page.locator(".seat bdi").all_text_contents()

    def every_seat():
        table = rows(page, "Every seat")
        return [table.get(name) or table[f"{name} (seat {n})"] for n, name in enumerate(names)]

    for seat, (balance, use, orders, _, stock) in enumerate(every_seat()):
        said = standings[seat]
        assert [*map(figure, (balance, use, orders, stock))] == [
            figure(said[n]) for n in (-5, -4, -3, -1)
        ]
        assert figure(orders) == len(where(tables["offers"], seat=seat, won=1))
    parts = [figure(cells[0]) for cells in rows(page, "The score's parts").values()]
    accounts = printed(told, "Bank accounts")[3][2:]
    assert [*map(abs, parts)] == [abs(figure(word)) for word in accounts]
    assert parts[-1] == scores(page)[3] != 0
    for day in (5, 14):
        page.fill("input[type=range]", str(day))
        assert [(figure(cells[0]), figure(cells[-1])) for cells in every_seat()] == [
            (float(row["balance"]), float(row["stock_value"]))
            for row in where(tables["days"], day=day)
        ]

    page.get_by_role("button", name="Factory").click()
    [row], text = where(tables["days"], day=14, seat=3), page.text_content("main")
    assert f"That day{float(row['factory_use']):.0%}" in text
    assert (
        sum(map(figure, page.locator('[aria-label="Stock"] dd').all_text_contents()))
        == float(row["stock_value"])
        > 0
    )
    page.get_by_role("button", name="Market").click()
    ranges = [re.findall(r"[\d,]+", text) for text in tiles(page).values()][4:20]
    assert {n + 1: (figure(r[0]), figure(r[-1])) for n, r in enumerate(ranges) if r} == {
        int(r["product"]): (float(r["lowest"]), float(r["highest"]))
        for r in where(tables["prices"], day=14)
    }
    page.get_by_role("button", name="Why").click()
    offers, text = where(tables["offers"], day=14, seat=3), page.text_content("main")
    if cut:
        assert not offers and "Offers wonNot known" in text and "PCs won" not in text
        return
    assert f"Offers made{len(offers)}Offers won{len(where(offers, won=1))}" in text
    bought = [figure("0" + cells[-2]) for cells in rows(page, "What it bought").values()]
    assert sum(bought) == sum(
        int(q["quantity"]) for q in where(tables["quotes"], day=14, seat=3, taken=1)
    )
    steps_agree(page, told, "Where the rest went", "Hindsight for seat")
    title = page.locator('[aria-label^="Against the"]').get_attribute("aria-label")
    steps_agree(page, told, title, "Against seat")
    others = [figure(words[-5]) for seat, words in standings.items() if seat != 3]
    assert figure(next(iter(rows(page, title).values()))[0]) == max(others)


@pytest.fixture(scope="module")
def patient(tmp_path_factory):
    folder = tmp_path_factory.mktemp("patient")
    journal = tacbot.play(agents=[Patient, "idle*7"], rules=SHORT, seed=1, out=folder).journal
    return journal, exported(journal, folder)


def test_why_shows_a_standing_bid_and_the_predictions_beside_an_unknown_key(visit, patient):
    journal, address = patient
    page = visit(f"{address}#t=5&tab=why")
    assert "It sent no new bid" in page.text_content('[aria-label="What it bid"]')
    assert rows(page, "What it left standing") == {
        "Good hotel, night 2": ["Buy 1 at $900", "Bought 1 at $0", "0:00"]
    }
    assert rows(page, "What it predicted, and what happened")["Good hotel, night 2"][1] == "$55"
    named = page.locator(".warnings li").all_text_contents()
    assert [text.split()[0] for text in named] == ['"in_1"', '"gold_9"']
    page.fill("input[type=range]", str(int(lines(journal, "close", good=9)[0]["time"])))
    assert rows(page, "What it left standing") == {}


def test_seats_of_one_agent_differ_in_colour_and_share_a_rank_with_equal_scores(
    visit, command, patient
):
    page = visit(patient[1])
    colours = page.locator(".seat .swatch").evaluate_all(
        "(all) => all.map((one) => getComputedStyle(one).backgroundColor)"
    )
    assert len(set(colours)) == 8 and scores(page) == [0] * 8
    assert re.findall(r"#(\d)", page.text_content(".seats")) == ["1"] * 8
    assert [words[0] for words in printed(command("replay", patient[0]).out, "Standings")] == [
        "1"
    ] * 8


def test_a_phone_says_that_it_folds_columns_away_and_shows_them(visit, patient):
    page = visit(f"{patient[1]}#t=5&tab=why", PHONE)
    folded = page.get_by_role("columnheader", name="Ask then")
    assert not folded.is_visible()
    page.get_by_role("button", name="Show 1 more column").first.click()
    assert (
        folded.is_visible()
        and page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    )


def test_axis_labels_keep_their_size_at_a_pixel_ratio_of_two(window, patient):
    with window.context.browser.new_context(device_scale_factor=2) as context:
        (page := context.new_page()).goto(f"{patient[1]}#tab=score")
        page.wait_for_selector("canvas")
        font = page.evaluate("document.querySelector('canvas').getContext('2d').font")
    assert float(re.search(r"([\d.]+)px", font)[1]) / 2 >= 11
