// The scores at this moment, split into their parts.

import { badge } from "viewer/agents.js";
import { card, el, table } from "viewer/dom.js";
import { number, short, signed } from "viewer/format.js";
import { points } from "viewer/series.js";
import { legend, linesOf } from "viewer/display.js";
import { waterfall } from "viewer/waterfall.js";
import { standingAt } from "travel/seat.js";

export const POINTS = { digits: 2, unit: "Points" };

/** They add up to the score. */
function partsOf(standing) {
  return [
    ["Trips", standing.utility - standing.hotel_bonus - standing.event_bonus],
    ["Good hotels", standing.hotel_bonus],
    ["Events", standing.event_bonus],
    ["Flights", -standing.flight_cost],
    ["Rooms", -standing.hotel_cost],
    ["Ticket trades", standing.ticket_profit],
    ["Penalties", -standing.penalty],
  ];
}

export function score({ display, replay, agents, agent, own }) {
  const split = (standing) =>
    waterfall({ steps: partsOf(standing), last: ["Score", standing.score], agent, ...POINTS });
  const course = ({ seat }) =>
    points(replay.seats[seat].standings, (standing) => standing.score, replay.end);
  const chart = display.chart({
    name: "Scores over time",
    unit: "Score (points)",
    tick: short,
    value: (value) => number(value, 2),
    content: () => ({ lines: linesOf(agents, agent, course, { stepped: true }) }),
  });
  const everyone = (time) => {
    const ranked = agents
      .map((one) => [one, standingAt(replay.seats[one.seat], time)])
      .sort((a, b) => b[1].score - a[1].score);
    const rows = ranked.map(([one, standing]) => [
      badge(one, one.label),
      el("b", number(standing.score, 2)),
      ...partsOf(standing).map(([, amount]) => signed(amount)),
    ]);
    const headings = ["Agent", ">Score", ...partsOf(own.standings[0]).map(([name]) => `>${name}`)];
    return table(
      headings,
      rows,
      ranked.findIndex(([one]) => one === agent),
    );
  };
  return [
    el(
      ".columns",
      card(
        "The score's parts",
        `What ${agent.label} would score if the game ended at this moment.`,
        display.changing((time) => standingAt(own, time), split),
      ),
      card(
        "Scores over time",
        "Flights are paid for before any trip is complete, so scores start low.",
        chart,
        legend(...agents),
      ),
    ),
    card(
      "Every seat",
      "In points. Trips are worth less for each day that they are moved.",
      display.changing((time) => time, everyone),
    ),
  ];
}
