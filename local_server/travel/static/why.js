// Why the chosen seat scored what it did: the account after the game, and each decision.

import {
  beliefCard,
  decisionHeading,
  isNumber,
  listOf,
  otherNotes,
  sortNotes,
} from "viewer/decision.js";
import { card, el, empty, figures, table, warnings } from "viewer/dom.js";
import { NONE, capital, dollars, minutes, number, signed } from "viewer/format.js";
import { lastAt, least, placeAt, points } from "viewer/series.js";
import { adviceCard, hindsightCard } from "viewer/waterfall.js";
import { calendar, stayInWords } from "travel/calendar.js";
import { FLIGHTS, GOODS, HOTELS, isTrip } from "travel/goods.js";
import { POINTS } from "travel/score.js";
import { bidInWords, tradeInWords } from "travel/seat.js";

const PREDICTABLE = new Set([...FLIGHTS, ...HOTELS].map((good) => good.key));
const BID_HEADINGS = ["Auction", "Bid", "What came of it"];

export function why(view) {
  const { display, own } = view;
  const place = (time) => placeAt(own.decisions, time);
  const title = (n) =>
    n < 0
      ? "Decisions"
      : `Decision ${n + 1} of ${own.decisions.length}, at ${minutes(own.decisions[n].time)}`;
  const none = own.decisions.length
    ? "It has not decided anything yet."
    : "The record has no decision or bid of this seat.";
  return [
    el(
      ".columns",
      hindsightCard(view, POINTS),
      own.best &&
        card(
          "The best trips in hindsight",
          "At the realised prices.",
          calendar(view, own.best, whatItGot(view, own.best)),
        ),
    ),
    el(".columns", adviceCard(view), expectations(view)),
    decisionHeading(display.changing(place, title, "h2"), view),
    display.changing(place, (n) =>
      n < 0 ? el("p.card.message", none) : decision(view, own.decisions[n]),
    ),
  ];
}

function whatItGot({ own, replay }, trips) {
  const got = own.standings.at(-1).trips.map(stayInWords);
  return [
    replay.finished ? "It got" : "So far",
    ...got.map((stay, n) =>
      stay === stayInWords(trips[n]) ? el("span.remark", "same stay") : stay,
    ),
  ];
}

function decision(view, made) {
  const { known, others } = sortNotes(made.notes, {
    expected_score: isNumber,
    predicted: (prices) => prices?.constructor === Object,
    trips: listOf(view.own.clients.length, isTrip),
  });
  const unknown = (what) =>
    empty(
      `The record has no ${what}. A strategy can put them in its notes, which a server gets only from its own agents.`,
    );
  const final = view.own.standings.at(-1).score;
  const expected =
    "expected_score" in known &&
    figures(
      ["Expected score", number(known.expected_score)],
      [view.replay.finished ? "Final score" : "Last score", number(final, 2)],
    );
  const predictions = known.predicted && [
    predicted(view, made, known.predicted, HOTELS),
    predicted(view, made, known.predicted, FLIGHTS),
    notPredictions(known.predicted),
  ];
  return el(
    ".columns",
    el(
      ".stack",
      card(
        "What it predicted, and what happened",
        "",
        expected,
        predictions ?? unknown("predicted prices"),
      ),
      card(
        "What it planned",
        "",
        known.trips
          ? calendar(view, known.trips, whatItGot(view, known.trips))
          : unknown("planned trips"),
      ),
    ),
    el(
      ".stack",
      card("What it bid", "", bids(made.bids)),
      standing(view.own, made),
      otherNotes(others, made.notices),
    ),
  );
}

function notPredictions(prices) {
  const why = (key) =>
    PREDICTABLE.has(key)
      ? !isNumber(prices[key]) && "its price is not a number"
      : "it is no flight or hotel, such as in_1 or good_2";
  const odd = Object.keys(prices).filter(why);
  return warnings(odd.map((key) => `"${key}" in predicted is not shown: ${why(key)}.`));
}

function predicted({ market, replay }, { time }, prices, goods) {
  const rows = goods
    .filter((good) => isNumber(prices[good.key]))
    .map((good) => {
      const { quotes, closing } = market.auctions[good.id];
      const fares = quotes
        .slice(Math.max(placeAt(quotes, time), 0))
        .map((quote) => quote.ask)
        .filter(Boolean);
      const outcome = goods === HOTELS ? closing?.ask : fares.length ? least(fares) : null;
      const error = outcome == null ? NONE : signed(prices[good.key] - outcome);
      return [
        good.name,
        dollars(lastAt(quotes, time)?.ask ?? 0),
        dollars(prices[good.key]),
        el("b", dollars(outcome)),
        error,
      ];
    });
  const [kind, outcome] = goods === HOTELS ? ["Hotel", ">Closed at"] : ["Flight", ">Lowest since"];
  const [ask, miss] = replay.running ? [">Ask then", ">?Error"] : [">?Ask then", ">Error"];
  return (
    rows.length > 0 && el(".predictions", table([kind, ask, ">Predicted", outcome, miss], rows))
  );
}

function fateOf({ points: offers, rejected, trades, replaced, until }) {
  if (rejected) return el("b", "Rejected");
  const made = trades.map(([quantity, price]) => tradeInWords({ quantity, price }));
  const fate =
    replaced != null
      ? `Replaced at ${minutes(replaced)}`
      : until == null
        ? "Still standing"
        : "No trade";
  return made.length ? capital(made.join(", ")) : el("span.remark", offers.length ? fate : "");
}

function bidCells(bid) {
  return [
    el("span.unbroken", GOODS[bid.good].name),
    capital(bid.points.map(bidInWords).join(", ") || "withdrawn"),
    fateOf(bid),
  ];
}

function bids(sent) {
  const rows = [...sent].sort((a, b) => a.good - b.good).map(bidCells);
  return rows.length ? table(BID_HEADINGS, rows) : empty("It sent no new bid.");
}

/** The bids of earlier decisions that this one left in their auctions. */
function standing({ decisions }, made) {
  const changed = made.bids.filter((bid) => !bid.rejected).map((bid) => bid.good);
  const rows = decisions
    .slice(0, decisions.indexOf(made))
    .flatMap((earlier) => earlier.bids)
    .filter((bid) => bid.points.length && !bid.rejected && !changed.includes(bid.good))
    .filter((bid) => (bid.until ?? Infinity) > made.time)
    .sort((a, b) => a.good - b.good)
    .map((bid) => [...bidCells(bid), minutes(bid.time)]);
  return (
    rows.length > 0 &&
    card(
      "What it left standing",
      "A bid stays in its auction until it trades or is replaced.",
      table([...BID_HEADINGS, ">?Sent at"], rows),
    )
  );
}

function expectations({ display, replay, own, agent }) {
  const noted = own.decisions.filter(({ notes }) => isNumber(notes.expected_score));
  if (!noted.length) return null;
  const final = own.standings.at(-1).score;
  const lines = [
    {
      label: "Expected",
      ink: agent.ink,
      width: 2.5,
      stepped: true,
      points: points(noted, ({ notes }) => notes.expected_score, replay.end),
    },
    {
      label: replay.finished ? "What it scored" : "Its last score",
      ink: "--line",
      dash: 1,
      points: points([{ time: 0 }], () => final, replay.end),
    },
  ];
  return beliefCard(display, {
    name: "Expected score over time",
    hint: "A fall marks the moment when something went against its plan.",
    unit: "Score (points)",
    lines,
  });
}
