// The trips that the chosen seat's goods allow at this moment.

import { card, el, figures, table } from "viewer/dom.js";
import { NONE, number } from "viewer/format.js";
import { placeAt } from "viewer/series.js";
import { calendar } from "travel/calendar.js";
import { EVENTS, GOODS, KINDS, goodsOf } from "travel/goods.js";
import { holdingsAt, standingAt } from "travel/seat.js";

export function trips(view) {
  const { display, own, agent } = view;
  const atEachStanding = (build) =>
    display.changing(
      (time) => placeAt(own.standings, time),
      (n) => build(own.standings[Math.max(n, 0)]),
    );
  const week = ({ trips: got, worth, utility, clients_at_home: home, rooms_unused: unused }) => [
    figures(
      ["Travelling", `${own.clients.length - home} of ${own.clients.length}`],
      ["Utility", number(utility)],
      ["Rooms unused", number(unused)],
    ),
    calendar(view, got, ["Utility", ...worth.map((value) => number(value))]),
  ];
  return [
    card(
      "Trips",
      `The best that ${agent.label} can do with what it holds at this moment.`,
      atEachStanding(week),
    ),
    el(
      ".columns.even",
      card(
        "Holdings",
        "What it has, with what no trip uses in brackets.",
        atEachStanding(({ time }) => holdings(own, time)),
      ),
      card(
        "Clients",
        "The days that each wants, and what it would pay for extras, in points.",
        clients(own),
      ),
    ),
  ];
}

function holdings(own, time) {
  const [held, used] = [holdingsAt(own, time), standingAt(own, time).trips.flatMap(goodsOf)];
  const cell = (good) => {
    if (!good) return "";
    const spare = held[good.id] - used.filter((id) => id === good.id).length;
    return [
      spare > 0 && el("span.remark", `(${spare}) `),
      held[good.id] ? number(held[good.id]) : NONE,
    ];
  };
  const days = [1, 2, 3, 4, 5];
  const rows = KINDS.map((name, kind) => [
    name,
    ...days.map((day) => cell(GOODS.find((g) => g.kind === kind && g.day === day))),
  ]);
  return el(".holdings", table(["", ...days.map((day) => `>Day ${day}`)], rows));
}

function clients(own) {
  const rows = own.clients.map((one, n) => [
    n + 1,
    `${one.arrival}–${one.departure}`,
    one.hotel,
    ...one.events,
  ]);
  return table(["Client", "Days", ">Good hotel", ...EVENTS.map((event) => `>${event}`)], rows);
}
