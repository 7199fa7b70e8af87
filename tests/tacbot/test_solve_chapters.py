"""`tacbot solve mechanism`, `equilibrium` and `keywords`, and their functions."""

import gzip
import re
import shlex
from itertools import repeat
from math import inf, nan
from pathlib import Path

import pytest

from optimizers.keywords import auctions_file
from tacbot import BadInput, KeywordBidder, solve_equilibrium, solve_keywords, solve_mechanism
from tests.tacbot.test_manual import blocks

[ADS] = blocks("keywords", "csv")


@pytest.fixture
def solve(command):
    def invoke(words, text=ADS):
        Path("ads.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return command("solve", *shlex.split(words))

    return invoke


def bid_on(solve, text):
    return solve("keywords ads.csv --budget 18 --json", text)


@pytest.mark.parametrize("page", ["mechanism", "equilibria", "keywords"])
def test_the_manuals_examples_run(solve, page):
    for line in blocks(page, "sh")[0].splitlines():
        assert solve(line.removeprefix("tacbot solve")).status == 0
    exec(blocks(page, "python")[0], {})


def test_a_mechanism_is_run_beside_its_rivals(solve):
    words = "mechanism --agents 6 --items 5 --k 1/6 --values '30; 60; 50; 40; 1; 3'"
    found = solve(f"{words} --json").json
    ratios = [one["ratio"] for one in (found, found["redistribution"], found["vcg"])]
    assert ratios == pytest.approx([14 / 15, 0, 0])
    assert found["outcomes"]["linear"]["wins"] == [True] * 4 + [False] * 2
    told = solve(words).out
    assert re.search(r"linear +1 +2 +178 ", told) and re.search(r"vcg +0 +5 +178 ", told)


def test_a_cycle_is_told_with_the_deviation_that_pays(solve):
    found = solve("equilibrium --bidders 3 --max-value 6 --json").json
    told = solve("equilibrium --bidders 3 --max-value 6").out
    assert not found["converged"] and f"a cycle of {len(found['cycle'])} " in told
    assert f"could gain {found['gain']:.4g} by bidding {found['deviation']['bid']}" in told


def test_fractions_and_a_start_are_read_as_typed(solve):
    words = "--probabilities '[1/5, 0.2, .2, 1/5, 2e-1]' --start '0 0 1 1 1' --auction First"
    found = solve(f"equilibrium --bidders 2 {words} --json").json
    assert (found["converged"], found["iterations"], found["bids"]) == (True, 0, [0, 0, 1, 1, 1])


def test_the_keyword_example_adds_up(solve):
    found = bid_on(solve, ADS).json
    assert [one["position"] for one in found["choices"]] == [
        "side",
        "top",
        "top",
        "top",
        None,
        None,
    ]
    assert (found["value"], found["spent"]) == (8.25 + 2.5 + 14 + 5, 4 + 3 + 8 + 2)
    assert found["bound"] == pytest.approx(5 + 8.25 + 7 + 4 + 7 + 6 * 1.5 / 5)


HEADING, *ROWS = ADS.splitlines()
SAVED = {
    "windows": gzip.compress(ADS.replace("\n", "\r\n").encode("utf-16")),
    "european": ADS.replace(",", ";").replace(".", ","),
    "tabs": ADS.replace(",", " \t "),
    "titled": "\ufeffMy ads, May\n\n" + ADS.replace(HEADING, HEADING.upper()) + ",,,,\n",
    "columns": "\n".join(",".join(["x", *line.split(",")[::-1]]) for line in ADS.splitlines()),
    "joined": "\n".join([HEADING, *ROWS[:3], "# next week", HEADING, *ROWS[3:]]),
    "newest first": "\n".join([HEADING, *ROWS[::-1]]),
    "money": ADS.replace("cost", "Cost ($)").replace("9.5", '"$9.50"').replace("-1.5", "-$1.50"),
    "spellings": ADS.replace("1,boots,side", "1.0,Boot\uff53,side"),
}


@pytest.mark.parametrize("how", SAVED)
def test_the_file_means_the_same_however_it_was_saved(solve, how):
    assert bid_on(solve, SAVED[how]).json == bid_on(solve, ADS).json


@pytest.mark.parametrize(
    ("names", "order"),
    [
        (["10", "007", "9"], ["007", "9", "10"]),
        (["2024-05-02", "2024-05-01 09:00"], ["2024-05-01 09:00", "2024-05-02"]),
        (["Mon", "[b]Fri", "1.10", "1.1"], ["Mon", "[b]Fri", "1.10", "1.1"]),
    ],
)
def test_periods_keep_their_names_and_are_sorted_only_if_that_is_safe(solve, names, order):
    text = "period,position,cost,value\n" + "".join(f"{name},01,1,2\n" for name in names)
    choices = bid_on(solve, text).json["choices"]
    assert [(one["period"], one["position"]) for one in choices] == [(x, "01") for x in order]


@pytest.mark.parametrize("cells", ['"1,250.5",2', '"1.250,5",2', '"1 250,5","2,0"'])
def test_thousands_are_read_when_the_decimal_mark_is_plain(solve, cells):
    text = f"period,position,value,cost\n1,1,{cells}"
    assert bid_on(solve, text).json["value"] == 1250.5


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ADS.replace("cost", "price"), "line 1: has no column `cost`"),
        (ADS.replace("keyword", "Value"), "line 1: has two columns `value`"),
        ("\n".join(ROWS), "has no column `period`"),
        (HEADING, "has no rows"),
        ("\n", "is empty"),
        ("PK\3\4\0", "Save it as CSV"),
        (gzip.compress(ADS.encode())[:-20], "damaged"),
        (ADS.replace("9.5", "nan"), 'line 2: `cost` is "nan", which is not a number'),
        (ADS.replace("9.5", "-9.5"), "line 2: `cost` is -9.5, and must be from 0"),
        (ADS.replace("8.25", "1e999"), "line 3: `value` is inf"),
        (ADS.replace("8.25", ""), "line 3: has no `value`"),
        (ADS.replace("8.25", "8,25"), "line 3: has more cells"),
        (ADS.replace("8.25", '"8,25"'), "line 3: .* another decimal mark"),
        (ADS + "Total,all,all,48.5,57.25", 'line 11: "Total" looks like a row of totals'),
        (ADS + "Grand total,,,48.5,57.25", 'line 11: "Grand total" looks like'),
        (ADS + "3,Subtotal:,all,18.5,8.5", 'line 11: "Subtotal:" looks like'),
        (ADS + "Gesamt,alle,alle,48.5,57.25", "line 11: is the sum of the rows above"),
        (ADS.replace("2,socks", '2,"socks'), "line 7: has a quote that is not closed"),
        (f"{ROWS[0]}\n{ADS}", "line 2: looks like headings"),
        (ADS.replace("side", "Top", 1), 'line 3: position "Top" of period "1" is on line 2 too'),
        ('period,position,cost,value\n1,1,2,"1,250"', "line 2: .* a fraction or thousands"),
        ("period;position;cost;value\n1;1;2;1.250", "line 2: .* a fraction or thousands"),
    ],
)
def test_a_bad_file_gets_one_line_with_the_cause_and_the_place(solve, text, words):
    outcome = bid_on(solve, text)
    assert outcome.status == 2 and re.fullmatch(f"ads.csv.*{words}.*\n", outcome.err)


def test_dates_that_cannot_be_sorted_get_a_warning(solve):
    text = "period,position,cost,value\n02/05/2024,top,1,2\n01/05/2024,top,1,2"
    assert "are not sorted" in bid_on(solve, text).err and not bid_on(solve, ADS).err


def test_a_keyword_may_have_the_word_total_in_it(solve):
    assert bid_on(solve, ADS.replace("socks", "total gym")).json["value"] == 29.75


def test_too_long_a_file_is_refused_with_the_limit(solve, monkeypatch):
    monkeypatch.setattr(auctions_file, "MAX_OPTIONS", len(ROWS))
    assert bid_on(solve, ADS).status == 0
    assert "over 9 rows, which is the limit" in bid_on(solve, ADS + "4,socks,top,1,1").err


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("mechanism --agents 3 --items 4", "must be fewer than the 3 agents"),
        ("mechanism --agents 3 --items 3", "must be fewer than the 3 agents"),
        ("mechanism --agents 3 --items 0", "--items is 0"),
        ("mechanism --agents 1000 --items 3", "from 2 to 50"),
        ("mechanism --agents 3 --items 2 --values 1,2", "each of 3 agents, not 2"),
        ("mechanism --agents 3 --items 2 --values 1,,2", 'Entry 2 of --values is ""'),
        ("mechanism --agents 3 --items 2 --values 1,2,nan", "Entry 3 of --values is nan"),
        ("mechanism --agents 3 --items 2 --values 1,-2,3", "Entry 2 of --values is -2"),
        ("mechanism --agents 3 --items 2 --k 1", "--k is 1"),
        ("mechanism --agents 3 --items 2 --p 2", "--p is 2"),
        ("mechanism --agents 3 --items 1 --k 0.5", "never destroyed"),
        ("equilibrium --bidders 1 --max-value 3", "--bidders is 1"),
        ("equilibrium --bidders 2 --max-value 100000", "from 0 to 200"),
        ("equilibrium --bidders 2", "Give --max-value"),
        ("equilibrium --bidders 2 --max-value 3 --auction frist", 'Did you mean "first"'),
        ("equilibrium --bidders 2 --probabilities 0.5,0.4", "sum to 0.9, and must sum to 1"),
        ("equilibrium --bidders 2 --probabilities 1,0.5,-0.5", "value 2 is -0.5"),
        ("equilibrium --bidders 2 --probabilities 1/0", '"1/0", which is not a number'),
        ("equilibrium --bidders 2 --max-value 2 --probabilities 0.5,0.5", "needs 3 numbers"),
        ("equilibrium --bidders 2 --max-value 2 --start 0,2,2", "value 1 in --start is 2"),
        ("equilibrium --bidders 2 --max-value 2 --start honest", 'No start is named "honest"'),
        ("keywords ads.csv --budget -1", "--budget is -1"),
        ("keywords ads.csv --budget inf", "--budget is inf"),
        ("keywords ads.csv --budget 1 --train old.csv", "old.csv: cannot be read"),
    ],
)
def test_a_bad_option_is_named(solve, words, complaint):
    outcome = solve(words)
    assert outcome.status == 2 and complaint in outcome.err and outcome.err.count("\n") == 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: solve_mechanism(3.5, 2), "--agents is 3.5"),
        (lambda: solve_mechanism(10**5000, 2), "--agents is huge"),
        (lambda: solve_mechanism(3, 2, values="123"), "must be a list"),
        (lambda: solve_mechanism(3, 2, values=[1, None, 10**400]), "Entry 2 of --values is None"),
        (lambda: solve_mechanism(3, 2, k=nan), "--k is nan"),
        (lambda: solve_mechanism(2, 1).run([1, 1], seed=-1), "--seed is -1"),
        (lambda: solve_equilibrium(2, probabilities=[]), "sum to 0"),
        (lambda: solve_equilibrium(2, probabilities={0: 1}), "must be a list"),
        (lambda: solve_equilibrium(2, probabilities=repeat(0)), "over 201 entries"),
        (lambda: solve_keywords([], budget=1), "`auctions` is empty"),
        (lambda: solve_keywords([(1, 2)], budget=1), r"auctions\[0\]\[0\]` must be a pair"),
        (lambda: solve_keywords([[(1.0, nan)]], budget=1), r"value of `auctions\[0\]\[0\]` is nan"),
        (lambda: KeywordBidder(1, 1, train=[[], [(inf, 1)]]), r"cost of `train\[1\]\[0\]` is inf"),
        (lambda: KeywordBidder(1, 0), "`auctions` is 0"),
    ],
)
def test_a_bad_problem_from_python_is_refused_in_words(call, words):
    with pytest.raises(BadInput, match=words):
        call()
