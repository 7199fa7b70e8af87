// Why the chosen seat scored what it did: the account after the game, and each day's decision.

import {
  beliefCard,
  decisionHeading,
  isNumber,
  listOf,
  otherNotes,
  sortNotes,
} from "viewer/decision.js";
import { card, el, empty, figures, table } from "viewer/dom.js";
import { NONE, dollars, number } from "viewer/format.js";
import { lastAt, points, sum } from "viewer/series.js";
import { adviceCard, hindsightCard, rivalCard } from "viewer/waterfall.js";
import { DOLLARS, countOf, meanPrice, priceRange, unitsOf } from "scm/firm.js";

export const decisionsOf = (own, replay) =>
  own.days.filter((day) => day.time >= 0 && day.time < replay.length);

export function why(view) {
  const { display, replay, own } = view;
  const days = decisionsOf(own, replay);
  const today = (time) => lastAt(days, time);
  return [
    el(".columns", rivalCard(view, DOLLARS), adviceCard(view)),
    el(".columns", hindsightCard(view, DOLLARS), demand(view)),
    decisionHeading(
      display.changing(
        today,
        (day) => (day ? `Its decision on day ${day.time}` : "Decisions"),
        "h2",
      ),
      view,
    ),
    display.changing(today, (day) =>
      day ? decision(view, day) : el("p.card.message", "It has not decided anything yet."),
    ),
  ];
}

function demand({ display, market, own, agent }) {
  const noted = own.days.filter(({ notes }) => isNumber(notes.demand));
  if (!noted.length) return null;
  const lines = [
    {
      label: "Requested",
      ink: "--faint",
      width: 1,
      points: points(market.demand, (day) => sum(day.units)),
    },
    {
      label: "Its estimate of the mean",
      ink: agent.ink,
      width: 2.5,
      points: points(
        noted.filter((day) => day.time),
        (day) => day.notes.demand,
      ),
    },
  ];
  return beliefCard(display, {
    name: "Demand, as it saw it",
    hint: "The customer's mean demand is hidden, and each day's is drawn around it.",
    unit: "PCs a day",
    lines,
  });
}

function decision({ market }, day) {
  const byProduct = (fits) => listOf(market.products.length, fits);
  const { known, others } = sortNotes(day.notes, {
    demand: isNumber,
    win_prices: byProduct(listOf(2, isNumber)),
    going_prices: byProduct(isNumber),
    costs: byProduct(isNumber),
    product_values: byProduct(isNumber),
    part_values: listOf(market.components.length, isNumber),
  });
  return [
    selling(market, day, known),
    el(
      ".columns",
      buying(market, day, known),
      el(".stack", plan(market, day), otherNotes(others, day.notices)),
    ),
  ];
}

/** Each column is a heading and what gives an item's cell, or is false. */
function itemTable(kind, items, columns) {
  const shown = columns.filter(Boolean);
  const rows = items.map((item) => [item.name, ...shown.map(([, cell]) => cell(item))]);
  return table([kind, ...shown.map(([heading]) => heading)], rows);
}

const units =
  (papers) =>
  ({ id }) =>
    papers[id] ? number(papers[id][1]) : NONE;

function selling(market, day, known) {
  const on = (list, time) => list.find((one) => one.time === time);
  const [asked, report] = [on(market.demand, day.time), on(market.prices, day.time + 1)];
  const worth = known.costs ?? known.product_values;
  const predicts = known.win_prices ?? known.going_prices;
  const hint = known.win_prices
    ? "It expects to win for sure at the first predicted price, and never at the second."
    : !predicts &&
      "The record has no predicted prices. A strategy can put them in its notes, which a server gets only from its own agents.";
  return card(
    "What it predicted and bid, and what happened",
    hint,
    figures(
      "demand" in known && ["PCs it expected a day", number(known.demand)],
      ["PCs requested", number(asked && sum(asked.units))],
      ["Offers made", number(countOf(day.offers))],
      ["Offers won", day.settled ? number(countOf(day.won)) : "Not known"],
    ),
    itemTable("PC", market.products, [
      [">?Requested", ({ place }) => number(asked?.units[place])],
      worth && [known.costs ? ">?Its cost" : ">?Worth to it", ({ place }) => dollars(worth[place])],
      predicts && [">Predicted", ({ place }) => priceRange([predicts[place]].flat())],
      [">Sold at", ({ id }) => el("b", priceRange(report?.ranges.get(id)))],
      [">Its mean offer", ({ id }) => dollars(meanPrice(day.offers[id]))],
      [">?PCs offered", units(day.offers)],
      day.settled && [">PCs won", units(day.won)],
    ]),
  );
}

function buying(market, day, known) {
  const columns = [
    known.part_values && [">?Worth to it", ({ place }) => dollars(known.part_values[place])],
    [">Asked for", units(day.inquiries)],
    [">Ordered", units(day.purchases)],
    [">Mean price", ({ id }) => dollars(meanPrice(day.purchases[id]))],
  ];
  return card(
    "What it bought",
    "It orders from the quotes that it asked for the day before.",
    itemTable("Component", market.components, columns),
  );
}

function plan(market, day) {
  const built = market.products.filter(({ id }) => day.production[id]);
  return card(
    "What it planned for the next day",
    "",
    figures(
      ["PCs to build", number(unitsOf(day.production))],
      ["Orders to ship", number(day.shipments)],
    ),
    built.length
      ? itemTable("PC", built, [[">To build", units(day.production)]])
      : empty("It left the factory idle."),
  );
}
