// The scores at this moment, split into their parts.

import { badge } from "../../viewer/static/agents.js";
import { card, el, table } from "../../viewer/static/dom.js";
import { number, short, signed } from "../../viewer/static/format.js";
import { points } from "../../viewer/static/series.js";
import { legend, linesOf } from "../../viewer/static/stage.js";
import { waterfall } from "../../viewer/static/waterfall.js";
import { standingAt } from "./seat.js";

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

export function score({ stage, film, agents, agent, own }) {
  const split = (standing) =>
    waterfall({ steps: partsOf(standing), last: ["Score", standing.score], agent, ...POINTS });
  const course = ({ seat }) =>
    points(film.seats[seat].standings, (standing) => standing.score, film.end);
  const chart = stage.chart({
    name: "Scores over time",
    unit: "Score (points)",
    tick: short,
    value: (value) => number(value, 2),
    content: () => ({ lines: linesOf(agents, agent, course, { stepped: true }) }),
  });
  const everyone = (time) => {
    const ranked = agents
      .map((one) => [one, standingAt(film.seats[one.seat], time)])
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
        stage.changing((time) => standingAt(own, time), split),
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
      stage.changing((time) => time, everyone),
    ),
  ];
}
