// The race: every seat's bank balance, and how each is doing.

import { badge } from "../../viewer/static/agents.js";
import { card, el, table } from "../../viewer/static/dom.js";
import { capital, dollars, number, percent, shortDollars } from "../../viewer/static/format.js";
import { points, sum, upTo } from "../../viewer/static/series.js";
import { legend, linesOf } from "../../viewer/static/stage.js";
import { waterfall } from "../../viewer/static/waterfall.js";
import { DOLLARS, balanceAt, meanUse, ordersWon, stockValue, workingDays } from "./firm.js";

const ACCOUNTS = ["revenue", "components", "storage", "penalties", "interest"];

export function bank({ stage, film, market, agents, agent, own }) {
  const course = ({ seat }) =>
    points(
      film.seats[seat].days.filter((day) => day.balance != null),
      (day) => day.balance,
    );
  const chart = stage.chart({
    name: "Bank balances",
    unit: "Balance (dollars)",
    tick: shortDollars,
    value: dollars,
    content: () => ({ lines: linesOf(agents, agent, course) }),
  });
  const firms = agents.map((one) => {
    const firm = film.seats[one.seat];
    return { agent: one, firm, working: workingDays(firm), orders: ordersWon(firm) };
  });
  const everyone = (time) => {
    const ranked = firms
      .map((one) => ({ ...one, balance: balanceAt(one.firm, time) }))
      .sort((a, b) => b.balance - a.balance);
    const rows = ranked.map(({ agent: one, firm, working, orders, balance }) => {
      const days = upTo(working, time);
      return [
        badge(one, one.label),
        el("b", dollars(balance)),
        percent(meanUse(days)),
        number(sum(upTo(orders, time), (day) => day.count)),
        number(sum(upTo(firm.days, time), (day) => day.late)),
        dollars(stockValue(days.at(-1), [...market.products, ...market.components])),
      ];
    });
    const headings = ["Agent", ">Balance", ">?Factory use", ">Orders", ">Late", ">?Stock"];
    return table(
      headings,
      rows,
      ranked.findIndex((one) => one.agent === agent),
    );
  };
  const steps = ACCOUNTS.map((name) => [capital(name), own.accounts[name] ?? 0]);
  const accounts = waterfall({
    steps,
    last: [film.finished ? "Score" : "Sum", sum(steps, ([, amount]) => amount)],
    agent,
    ...DOLLARS,
  });
  const when = film.finished ? "at the end" : "where the record stops, with that day's payments";
  return [
    card("Bank balances", "The final balance is the score.", legend(...agents), chart),
    el(
      ".columns",
      card(
        "Every seat",
        "Up to this day. Stock is at base prices, before the day's output and arrivals.",
        stage.changing((time) => time, everyone),
      ),
      card("The score's parts", `The accounts of ${agent.label} ${when}.`, accounts),
    ),
  ];
}
