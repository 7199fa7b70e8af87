// The race: every seat's bank balance, and how each is doing.

import { badge } from "viewer/agents.js";
import { card, el, table } from "viewer/dom.js";
import { capital, dollars, number, percent, shortDollars } from "viewer/format.js";
import { lastAt, points, sum, upTo } from "viewer/series.js";
import { legend, linesOf } from "viewer/display.js";
import { waterfall } from "viewer/waterfall.js";
import {
  DOLLARS,
  balanceAt,
  meanUse,
  ordersWon,
  stockDays,
  stockValue,
  workingDays,
} from "scm/firm.js";

const ACCOUNTS = ["revenue", "components", "storage", "penalties", "interest"];

export function bank({ display, replay, market, agents, agent, own }) {
  const course = ({ seat }) =>
    points(
      replay.seats[seat].days.filter((day) => day.balance != null),
      (day) => day.balance,
    );
  const chart = display.chart({
    name: "Bank balances",
    unit: "Balance (dollars)",
    tick: shortDollars,
    value: dollars,
    content: () => ({ lines: linesOf(agents, agent, course) }),
  });
  const firms = agents.map((one) => {
    const firm = replay.seats[one.seat];
    return {
      agent: one,
      firm,
      working: workingDays(firm),
      stocks: stockDays(firm),
      orders: ordersWon(firm),
    };
  });
  const everyone = (time) => {
    const ranked = firms
      .map((one) => ({ ...one, balance: balanceAt(one.firm, time) }))
      .sort((a, b) => b.balance - a.balance);
    const rows = ranked.map(({ agent: one, firm, working, stocks, orders, balance }) => {
      return [
        badge(one, one.label),
        el("b", dollars(balance)),
        percent(meanUse(upTo(working, time)), 1),
        number(sum(upTo(orders, time), (day) => day.count)),
        number(sum(upTo(firm.days, time), (day) => day.late)),
        dollars(stockValue(lastAt(stocks, time), [...market.products, ...market.components])),
      ];
    });
    const headings = ["Agent", ">Balance", ">?Factory use", ">Orders", ">Late", ">?Stock"];
    return table(
      headings,
      rows,
      ranked.findIndex((one) => one.agent === agent),
    );
  };
  // A client is told only its balance, which lacks what the customer has yet to pay.
  const unpaid = (name) => name === "interest" && !replay.whole && !replay.finished;
  const steps = ACCOUNTS.map((name) => [
    unpaid(name) ? "Interest, and payments to come" : capital(name),
    own.accounts[name] ?? 0,
  ]);
  const accounts = waterfall({
    steps,
    last: [replay.finished ? "Score" : "Balance", sum(steps, ([, amount]) => amount)],
    agent,
    ...DOLLARS,
  });
  const when = replay.finished ? "at the end" : `on the morning of day ${replay.end}`;
  return [
    card("Bank balances", "The final balance is the score.", legend(...agents), chart),
    el(
      ".columns",
      card(
        "Every seat",
        "Up to this day. Stock is at base prices.",
        display.changing((time) => time, everyone),
      ),
      card("The score's parts", `The accounts of ${agent.label} ${when}.`, accounts),
    ),
  ];
}
