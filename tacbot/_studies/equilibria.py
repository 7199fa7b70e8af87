"""Chapter 3's tables, and its counts of searches. Nothing is sampled, so the seed is unused."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean, median
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct

from optimizers.equilibria.auction import Auction, Strategy
from optimizers.equilibria.problem import MAX_BIDDERS, MAX_VALUE, STARTS, start_of
from optimizers.equilibria.search import iterate
from tacbot._experiments.intervals import Estimate
from tacbot._studies.design import Findings, Panel, Study, StudyRow
from tacbot._studies.stored_trials import Runner

# After each response: how many bids each value mixes, the lowest of them, and the prices' chances.
TABLE_3_1 = (
    ((5, 4, 4, 4, 4), (0, 1, 1, 1, 1), (0.04, 0.24, 0.24, 0.24, 0.24)),
    ((1, 1, 1, 1, 1), (0, 1, 2, 3, 4), (0.2, 0.2, 0.2, 0.2, 0.2)),
)
TABLE_3_2 = {11: (0, 0, 1, 2, 3, 4, 5, 6, 7), 2: (0, 0, 1, 1, 2, 2, 3, 3)}
SMALL = 9  # the thesis's claims are for highest values below this
AS_PRINTED = "From prices that are distributed like the values, with a tie won one time in n."


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    bidders: Annotated[int, Meta(ge=2, le=MAX_BIDDERS), "the most; each number from 2 is tried"] = (
        11
    )
    max_value: Annotated[int, Meta(ge=2, le=MAX_VALUE), "the highest k; each from 2 is tried"] = 50
    exact_ties: Annotated[bool, "false wins every tie one time in n, as the thesis's runs did"] = (
        True
    )


class Search(NamedTuple):
    bidders: int
    k: int
    converged: bool
    cycles: bool
    iterations: int
    bids: list[int]


def searches(bidders: int, top: int, second: bool, start: str, exact_ties: bool) -> list[Search]:
    found = []
    for k in range(2, top + 1):
        auction = Auction(bidders, (1,) * (k + 1), second, exact_ties)
        literal = start == "prices"
        end = iterate(
            auction, _answer_to_even_prices(auction) if literal else start_of(auction, start)
        )
        # The thesis starts from prices, so it counts a response even to an equilibrium.
        iterations = max(end.iterations + literal, 1)
        found.append(Search(bidders, k, end.converged, bool(end.cycle), iterations, end.bids))
    return found


def _answer_to_even_prices(auction: Auction) -> Strategy:
    """The best first-price bids if every price is as likely, and a tie is won one time in n."""
    values = range(len(auction.weights))
    payoffs = ([(v - bid) * (auction.bidders * bid + 1) for bid in range(v + 1)] for v in values)
    return tuple(tuple(bid for bid, x in enumerate(row) if x == max(row)) for row in payoffs)


def conduct(settings: Settings, runner: Runner) -> Findings:
    def sweep(second: bool, start: str, exact_ties: bool) -> list[Search]:
        title = f"{'Second' if second else 'First'} price, {start} start"
        trials = (
            partial(searches, bidders, settings.max_value, second, start, exact_ties)
            for bidders in range(2, settings.bidders + 1)
        )
        ran = runner.run(title if exact_ties else f"{title}, rough ties", trials)
        return [one for batch in ran for one in batch]

    exact = settings.exact_ties
    second, first = ({s: sweep(kind, s, exact) for s in STARTS} for kind in (True, False))
    other_ties = sweep(False, "truthful", not exact)
    literal = [one.iterations for one in sweep(False, "prices", False) if one.converged]
    equilibria = {}
    for bidders, published in TABLE_3_2.items():
        auction = Auction(bidders, (1,) * len(published), False, exact)
        equilibria[bidders] = iterate(auction, start_of(auction, "truthful")).bids
    rows = [
        *_table_3_1(),
        *(
            StudyRow(f"Table 3.2, {bidders} bidders: bid of value {value}", *pair)
            for bidders, bids in equilibria.items()
            for value, pair in enumerate(zip(TABLE_3_2[bidders], bids, strict=True))
        ),
        *_second_price_rows(second),
        *_first_price_rows(first),
        StudyRow("First price as printed: most iterations", 8, max(literal), note=AS_PRINTED),
        StudyRow("First price as printed: median iterations", 1, median(literal), note=AS_PRINTED),
        _ties_row(first["truthful"], other_ties),
    ]
    figures = {
        "table-3.2": [_bids_panel(bidders, bids) for bidders, bids in equilibria.items()],
        "convergence": [
            _convergence_panel(first, "Highest value", lambda one: one.k),
            _convergence_panel(first, "Bidders", lambda one: one.bidders),
        ],
    }
    notes = [
        'The thesis\'s start "price distribution = value distribution" is read as truthful bids. '
        "The two are the same only for two bidders."
    ]
    return Findings(rows, figures, notes)


def _table_3_1() -> Iterator[StudyRow]:
    note = "A second-price run in which bids may exceed values, though printed under first price."
    auction = Auction(2, (1,) * 5, second_price=True, overbids=True)
    strategy = start = start_of(auction, "zero")
    for step, published in enumerate(TABLE_3_1, 1):
        strategy = auction.respond(strategy).best
        ours = map(len, strategy), map(min, strategy), auction.price_chances(strategy)
        names = "best bids of value", "lowest bid of value", "chance of price"
        for name, theirs, found in zip(names, published, ours, strict=True):
            for x, (a, b) in enumerate(zip(theirs, found, strict=True)):
                yield StudyRow(f"Table 3.1, step {step}: {name} {x}", a, float(b), note=note)
    note = "The table's third step only repeats the second."
    yield StudyRow("Table 3.1: iterations", 3, iterate(auction, start).iterations, note=note)


def _second_price_rows(found: Mapping[str, Sequence[Search]]) -> Iterator[StudyRow]:
    for start, published in (("truthful", 1), ("zero", 2)):
        name = f"Second price from {start} bids"
        truthful = (one.converged and one.bids == list(range(one.k + 1)) for one in found[start])
        yield StudyRow(f"{name}: share that end truthful", 1, _share(truthful))
        most = max(one.iterations for one in found[start])
        yield StudyRow(f"{name}: most iterations", published, most)


def _first_price_rows(found: Mapping[str, Sequence[Search]]) -> Iterator[StudyRow]:
    unsure = "The thesis does not say which k it counted. Its highest counts are ceilings."
    claims = ("truthful", 8, "median", median, 1), ("zero", 27, "mean", fmean, 5)
    for start, ceiling, word, average, usual in claims:
        small = [one for one in found[start] if one.k < SMALL]
        for which, ran in ((f"k < {SMALL}", small), ("all k", found[start])):
            name = f"First price from {start} bids, {which}"
            note = 'Published as "most".' if ran is small else ""
            share = _share(one.converged for one in ran)
            yield StudyRow(f"{name}: share converged", None, share, note=note)
            if counts := [one.iterations for one in ran if one.converged]:
                most = StudyRow(f"{name}: most iterations", ceiling, max(counts), note=unsure)
                yield replace(most, published_as="ceiling")
                yield StudyRow(f"{name}: {word} iterations", usual, average(counts), note=unsure)
    odd = [one for one in found["truthful"] if one.k % 2]
    parts = {
        f"odd k < {SMALL}": [one for one in odd if one.k < SMALL],
        "odd k, 2 bidders": [one for one in odd if one.bidders == 2],
        "odd k, more bidders": [one for one in odd if one.bidders > 2],
    }
    for which, part in parts.items():
        share = _share(one.converged for one in part)
        yield StudyRow(f"First price, {which}: share converged", 1, share)
    rest = (one.cycles for ran in found.values() for one in ran if not one.converged)
    yield StudyRow("First price: share of the rest that cycle", 1, _share(rest))


def _ties_row(ours: Sequence[Search], others: Sequence[Search]) -> StudyRow:
    ends = ([one.converged and one.bids for one in ran] for ran in (ours, others))
    changed = _share(a != b for a, b in zip(*ends, strict=True))
    note = "Exact ties against one win in n, from truthful bids. The thesis reran only a few."
    return StudyRow("First price: share that the tie rule changes", None, changed, note=note)


def _share(facts: Iterable[bool]) -> float | None:
    listed = list(facts)
    return fmean(listed) if listed else None


def _bids_panel(bidders: int, bids: Sequence[int]) -> Panel:
    series: dict[str, dict[float, Estimate]] = {
        "whole bids": {value: Estimate(bid) for value, bid in enumerate(bids)},
        "continuous": {v: Estimate(v * (bidders - 1) / bidders) for v in range(len(bids))},
    }
    return Panel(f"First price, {bidders} bidders", "Value", "Bid", series)


def _convergence_panel(
    found: Mapping[str, Sequence[Search]], label: str, key: Callable[[Search], float]
) -> Panel:
    series = {
        f"from {start} bids": {
            x: Estimate(fmean(one.converged for one in ran if key(one) == x))
            for x in sorted(set(map(key, ran)))
        }
        for start, ran in found.items()
    }
    return Panel("First price", label, "Share of searches that converge", series)


REASONS = {
    "^First price as printed": "The thesis does not say which highest values k it tried.",
    "^First price from|odd k": "The thesis does not say which highest values k it tried, and its "
    "runs won every tie one time in n: see `exact_ties=false`.",
    "^Table 3.1: iterations": "The thesis counts the step that changes nothing.",
}
STUDY = Study(conduct, Settings(), quick=Settings(bidders=5, max_value=20), reasons=REASONS)
