// Why the chosen seat scored what it did: the account after the game, and each decision.

import {
  beliefCard,
  decisionHeading,
  isNumber,
  listOf,
  otherNotes,
  sortNotes,
} from "viewer/decision.js";
import { card, el, empty, figures, table } from "viewer/dom.js";
import { NONE, capital, dollars, minutes, number, signed } from "viewer/format.js";
import { lastAt, least, placeAt, points } from "viewer/series.js";
import { hindsightCard } from "viewer/waterfall.js";
import { calendar, stayInWords } from "travel/calendar.js";
import { FLIGHTS, GOODS, HOTELS, isTrip } from "travel/goods.js";
import { POINTS } from "travel/score.js";
import { bidInWords, tradeInWords } from "travel/seat.js";

const PREDICTABLE = new Set([...FLIGHTS, ...HOTELS].map((good) => good.key));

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
          calendar(view, own.best, whatItGot(own, own.best)),
        ),
    ),
    expectations(view),
    decisionHeading(display.changing(place, title, "h2"), view),
    display.changing(place, (n) =>
      n < 0 ? el("p.card.message", none) : decision(view, own.decisions[n]),
    ),
  ];
}

function whatItGot(own, trips) {
  const got = own.standings.at(-1).trips.map(stayInWords);
  return [
    "It got",
    ...got.map((stay, n) =>
      stay === stayInWords(trips[n]) ? el("span.remark", "same stay") : stay,
    ),
  ];
}

function decision(view, made) {
  const { known, others } = sortNotes(made.notes, {
    expected_score: isNumber,
    predicted: (prices) =>
      prices?.constructor === Object &&
      Object.entries(prices).every(([key, x]) => PREDICTABLE.has(key) && isNumber(x)),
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
      [view.replay.finished ? "Final score" : "Last score", number(final)],
    );
  const predictions = known.predicted && [
    predicted(view, made, known.predicted, HOTELS),
    predicted(view, made, known.predicted, FLIGHTS),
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
          ? calendar(view, known.trips, whatItGot(view.own, known.trips))
          : unknown("planned trips"),
      ),
    ),
    el(".stack", card("What it bid", "", bids(made.bids)), otherNotes(others, made.notices)),
  );
}

function predicted({ market }, { time }, prices, goods) {
  const rows = goods
    .filter((good) => good.key in prices)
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
  return (
    rows.length > 0 &&
    el(".predictions", table([kind, ">?Ask then", ">Predicted", outcome, ">Error"], rows))
  );
}

function fateOf({ points: offers, rejected, trades, replaced }) {
  if (rejected) return el("b", "Rejected");
  const made = trades.map(([quantity, price]) => tradeInWords({ quantity, price }));
  const fate = replaced == null ? "No trade" : `Replaced at ${minutes(replaced)}`;
  return made.length ? capital(made.join(", ")) : el("span.remark", offers.length ? fate : "");
}

function bids(sent) {
  const rows = [...sent]
    .sort((a, b) => a.good - b.good)
    .map((bid) => [
      el("span.unbroken", GOODS[bid.good].name),
      capital(bid.points.map(bidInWords).join(", ") || "withdrawn"),
      fateOf(bid),
    ]);
  return rows.length
    ? table(["Auction", "Bid", "What came of it"], rows)
    : empty("It sent no new bid.");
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
      label: "What it scored",
      ink: "--line",
      dash: 1,
      points: points([{ time: 0 }], () => final, replay.end),
    },
  ];
  return el(
    ".columns",
    beliefCard(display, {
      name: "Expected score over time",
      hint: "A fall marks the moment when something went against its plan.",
      unit: "Score (points)",
      lines,
    }),
  );
}
