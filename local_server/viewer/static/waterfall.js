// Amounts that add up, each bar starting where the last one ended.

import { inked } from "viewer/agents.js";
import { card, el, empty } from "viewer/dom.js";
import { number, signed } from "viewer/format.js";
import { least, most, sum } from "viewer/series.js";

/** `first` and `last` are totals, and `steps` lead from one to the other. Each is [name, amount]. */
export function waterfall({ first, steps, last, agent, digits, unit }) {
  let level = first?.[1] ?? 0;
  const total = ([name, amount], kind) => ({
    name,
    kind,
    text: number(amount, digits),
    ends: [0, amount],
  });
  const step = ([name, amount]) => {
    const kind = amount < 0 ? "loss" : amount > 0 ? "gain" : "nothing";
    return { name, kind, text: signed(amount, digits), ends: [level, (level += amount)] };
  };
  const rows = [
    first && total(first, "total"),
    ...steps.map(step),
    total(last, "total.own"),
  ].filter(Boolean);
  const ends = rows.flatMap((row) => row.ends);
  const share = (amount) => `${(100 * amount) / (most(ends) - least(ends) || 1)}%`;
  const line = ({ name, kind, text, ends: [from, to] }) => {
    const style = {
      left: share(Math.min(from, to) - least(ends)),
      width: share(Math.abs(to - from)),
    };
    const cells = [el("th", { scope: "row" }, name), el("td.bar", el("", el("span", { style })))];
    return el(`tr.${kind}`, cells, el("td.number", text));
  };
  const head = el("thead", el("tr", el("td"), el("td.bar"), el("th.number", unit)));
  return el("table.waterfall", inked(agent), head, el("tbody", rows.map(line)));
}

/** What the seat could have scored at the realised prices, and where the rest went. */
export function hindsightCard({ replay, agent }, { digits, unit }) {
  const title = "Where the rest went";
  const account = replay.hindsight[agent.seat];
  if (replay.running) return null;
  if (!account)
    return card(title, "", empty("This record stops before the end, so not every price is known."));
  const lost = sum(account.losses, ([, amount]) => amount);
  const verdict =
    `${agent.label} ended ${number(Math.abs(lost), digits)} ${unit.toLowerCase()} ` +
    `${lost < 0 ? "above" : "short of"} the best at the realised prices.`;
  const chart = waterfall({
    first: ["It could have scored", account.best],
    steps: account.losses.map(([name, amount]) => [name, -amount]),
    last: ["It scored", account.score],
    ...{ agent, digits, unit },
  });
  return card(title, verdict, chart, el("p.small", replay.basis));
}

/** The same losses, each less that of the best other seat. */
export function rivalCard({ replay, agents, agent }, { digits, unit }) {
  const { rival, score } = replay.hindsight[agent.seat] ?? {};
  if (!rival) return null;
  const { label } = agents[rival.seat];
  const chart = waterfall({
    first: [`${label} scored`, rival.score],
    steps: rival.gaps.map(([name, amount]) => [name, -amount]),
    last: ["It scored", score],
    ...{ agent, digits, unit },
  });
  return card(
    score > rival.score ? "Against the next best seat" : "Against the best seat",
    `A minus is where ${agent.label} lost more than ${label}, and a plus where it lost less.`,
    chart,
    el(
      "p.small",
      "What each could have scored differs, since each had the other's offers to beat.",
    ),
  );
}

export function adviceCard({ replay, agent }) {
  const { advice = [], rival } = replay.hindsight[agent.seat] ?? {};
  const items = advice.map(([cause, text]) => el("li", el("b", `${cause}. `), text));
  const hint = rival ? "Where it lost more than that seat, dearest first." : "Dearest first.";
  return items.length > 0 && card("What to do about it", hint, el("ul.advice", items));
}
