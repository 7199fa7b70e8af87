// The chosen seat's factory: its use, its orders and its stock.

import { inked } from "viewer/agents.js";
import { card, el, figures, table } from "viewer/dom.js";
import { dollars, number, percent, short, shortDollars } from "viewer/format.js";
import { lastAt, most, points, sum, upTo } from "viewer/series.js";
import { legend } from "viewer/display.js";
import { meanUse, ordersWon, stockDays, stockValue, workingDays } from "scm/firm.js";

export function factory({ display, replay, market, agent, own }) {
  const [working, orders] = [workingDays(own), upTo(ordersWon(own), replay.end)];
  const stocked = stockDays(own);
  const first = (label, list, valueOf) => ({
    label,
    ink: agent.ink,
    filled: true,
    points: points(list, valueOf),
  });
  const second = (label, list, valueOf) => ({
    label,
    ink: "--text",
    dash: agent.ink === "--agent-7" ? 2 : 0,
    points: points(list, valueOf),
  });
  const chartCard = (name, hint, now, lines, options) =>
    card(
      name,
      hint,
      display.changing(
        (time) => time,
        (time) => figures(...now(time)),
      ),
      display.chart({ name, content: () => ({ lines, reach: [0, options.reach] }), ...options }),
      lines.length > 1 && legend(...lines),
    );
  const use = chartCard(
    "Factory use",
    "The share of its cycles that it used.",
    (time) => {
      const days = upTo(working, time);
      return [
        ["That day", percent(days.at(-1)?.use)],
        ["So far", percent(meanUse(days), 1)],
      ];
    },
    [first("Used", working, (day) => day.use)],
    { unit: "Cycles used", tick: percent, value: percent, reach: 1 },
  );
  const sales = chartCard(
    "Orders",
    "An order counts as late on the day of its first penalty.",
    (time) => [
      ["Won so far", number(sum(upTo(orders, time), (day) => day.count))],
      ["Late so far", number(sum(upTo(own.days, time), (day) => day.late))],
    ],
    [first("Won", orders, (day) => day.count), second("Late", own.days, (day) => day.late)],
    { unit: "Orders a day", tick: short, value: number },
  );
  const kinds = [
    ["Components", market.components],
    ["PCs", market.products],
  ];
  const stock = chartCard(
    "Stock",
    "At base prices, with that morning's output and arrivals.",
    (time) =>
      kinds.map(([name, items]) => [name, dollars(stockValue(lastAt(stocked, time), items))]),
    kinds.map(([name, items], n) =>
      (n ? second : first)(name, stocked, (day) => stockValue(day, items)),
    ),
    { unit: "Value (dollars)", tick: shortDollars, value: dollars },
  );
  const stocks = display.changing(
    (time) => lastAt(stocked, time),
    (day) =>
      el(
        ".pair",
        inked(agent),
        kinds.map(([name, items]) => stockCard(name, items, day)),
      ),
  );
  return [
    el(".columns", use, sales),
    el(".columns", stock, card("In stock on this day", "", stocks)),
  ];
}

function stockCard(name, items, day) {
  const units = items.map(({ id }) => day?.stock[id] ?? 0);
  const gauge = (count) =>
    el("span.gauge", { style: { "--share": count / (most(units) || 1) } }, number(count));
  return table(
    [name, ">Units"],
    items.map((item, n) => [item.name, gauge(units[n])]),
  );
}
