// Demand and prices, with the chosen seat's own prices if they may be seen.

import { card, el } from "viewer/dom.js";
import { capital, dollars, number, short, shortDollars } from "viewer/format.js";
import { lastAt, most, points, sum } from "viewer/series.js";
import { legend } from "viewer/display.js";
import { meanPrice, priceRange } from "scm/firm.js";

const SEGMENTS = ["high", "mid", "low"];
const REPORTED = { label: "Mean in the last market report", ink: "--line", stepped: true };
const PAID = { label: "Mean paid that day", ink: "--faint", width: 1 };

export function prices(view) {
  const { market, agent, replay } = view;
  const own = (label) => agent && { shape: "dot", label: `${agent.name} ${label}`, ink: agent.ink };
  const tiles = (items, tile) =>
    el(
      ".tiles",
      items.map((item) => tile(view, item)),
    );
  const predicts = market.products.some((item) => predictedPrices(view, item).length);
  const winning = { label: "Lowest to highest winning price", ink: "--band", shape: "square" };
  return [
    card(
      "Demand",
      "The PCs that the customer asks for each day.",
      tiles([null, ...SEGMENTS], demand),
    ),
    card(
      "PC prices",
      "Dollars a PC, as reported the morning after.",
      legend(winning, predicts && predictedBy(agent), own("sold")),
      tiles(market.products, product),
    ),
    card(
      "Component prices",
      "Dollars a unit. Only the periodic market report is public while a game runs.",
      legend(REPORTED, replay?.whole && PAID, own("ordered")),
      tiles(market.components, component),
    ),
  ];
}

function demand({ display, market }, segment) {
  const unitsIn = (name) => (day) =>
    sum(market.products, (one) => (!name || one.segment === name ? day.units[one.place] : 0));
  const name = segment ? `${capital(segment)} range` : "All PCs";
  const now = (time) => {
    const day = lastAt(market.demand, time);
    return [number(day && unitsIn(segment)(day))];
  };
  const content = () => ({
    lines: [
      {
        label: "Requested",
        ink: "--line",
        width: 1,
        filled: true,
        points: points(market.demand, unitsIn(segment)),
      },
    ],
    reach: [
      0,
      ...(segment ? SEGMENTS.map((other) => most(market.demand.map(unitsIn(other)))) : []),
    ],
  });
  return display.tile(name, now, {
    name,
    tick: short,
    value: (units) => `${number(units)} PCs`,
    content,
  });
}

/** The seat's mean price on each day that it has such papers, `lag` days later. */
function ownPrices({ own, agent }, papers, id, lag, verb) {
  const days = own?.days.filter((day) => day[papers][id]) ?? [];
  return days.map((day) => {
    const [value, units] = [meanPrice(day[papers][id]), day[papers][id][1]];
    const label = `${verb} ${number(units)} at ${dollars(value)} on day ${day.time + lag}`;
    return { time: day.time + lag, value, label, shape: "dot", size: 1.3, ink: agent.ink };
  });
}

const predictedBy = ({ name, ink }) => ({ label: `${name} predicted`, ink, dash: 1, width: 1 });

/** On the day of the report that they are for. Of a range of prices it takes the middle. */
function predictedPrices({ own }, { place }) {
  return (own?.days ?? []).flatMap(({ time, notes }) => {
    const ends = [(notes.win_prices ?? notes.going_prices)?.[place]].flat();
    const known = ends.length > 0 && ends.every(Number.isFinite);
    return known ? [{ time: time + 1, value: sum(ends) / ends.length }] : [];
  });
}

function product(view, item) {
  const [{ display, market, agent }, { id, name, base }] = [view, item];
  const predicted = predictedPrices(view, item);
  const forecast = predicted.length ? [{ ...predictedBy(agent), points: predicted }] : [];
  const marks = ownPrices(view, "won", id, 1, "Sold");
  const end = (label, n) => ({
    label,
    ink: "--faint",
    width: 0.6,
    points: points(
      market.prices.filter((day) => day.ranges.has(id)),
      (day) => day.ranges.get(id)[n],
    ),
  });
  const now = (time) => [priceRange(lastAt(market.prices, time)?.ranges.get(id))];
  const content = () => ({
    lines: [end("Highest", 1), end("Lowest", 0), ...forecast],
    band: true,
    marks,
    reach: [0.5 * base, 1.25 * base],
  });
  return display.tile(name, now, { name, tick: shortDollars, value: dollars, content });
}

function component(view, { id, name, base }) {
  const { display, market, replay } = view;
  const marks = ownPrices(view, "purchases", id, 0, "Ordered");
  const daily = replay?.whole ? [{ ...PAID, points: paidByAll(replay, id) }] : [];
  const now = (time) => [dollars(lastAt(market.reports, time)?.paid.get(id))];
  const content = () => ({
    lines: [
      ...daily,
      { ...REPORTED, points: points(market.reports, (report) => report.paid.get(id), market.now) },
    ],
    marks,
    reach: [0.5 * base, base],
  });
  return display.tile(name, now, { name, tick: shortDollars, value: dollars, content });
}

function paidByAll(replay, id) {
  const sums = new Map();
  for (const day of replay.seats.flatMap((seat) => seat.days).filter((one) => one.purchases[id])) {
    sums.set(
      day.time,
      day.purchases[id].map((x, n) => x + (sums.get(day.time)?.[n] ?? 0)),
    );
  }
  return [...sums]
    .map(([time, papers]) => ({ time, value: meanPrice(papers) }))
    .sort((a, b) => a.time - b.time);
}
