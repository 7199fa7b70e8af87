// Agents ranked, each with a picture on one scale.

import { alone, badge, inked } from "viewer/agents.js";
import { el, table } from "viewer/dom.js";
import { NONE, figure, number } from "viewer/format.js";
import { Scale } from "viewer/scale.js";
import { rankOf } from "viewer/series.js";

/**
 * `columns` are pairs of a heading and what gives a row's cell. `draw(row)` fills its lane.
 * A row's place follows from its `mean`, unless it brings a `rank`, which is null for none.
 */
export function laneTable(rows, { scale, unit, draw, columns }) {
  const means = rows.map((row) => row.mean);
  const cells = rows.map((row, place) => {
    const agent = alone({ name: row.agent, colour: row.colour });
    const name = el(".who", badge(agent), row.built_in && el("span.tag", "built in"));
    return [
      "rank" in row ? (row.rank ?? NONE) : row.mean == null ? place + 1 : rankOf(row.mean, means),
      name,
      scale.lane(inked(agent), draw(row)),
      ...columns.map(([, cell]) => cell(row)),
    ];
  });
  const made = table([">#", "Agent", "", ...columns.map(([heading]) => heading)], cells);
  const axis = el("tr", el("td"), el("td"), el("td", scale.axis(unit)));
  made.firstChild.append(el("tfoot", axis));
  made.firstChild.classList.add("lanes");
  return made;
}

/** `estimateOf(row)` has a `mean`, and the `low` and `high` ends of its interval if it has one. */
export function intervalTable(rows, { unit, heading, estimateOf, write = number, columns = [] }) {
  const scale = new Scale(rows.map(estimateOf).flatMap(({ mean, low, high }) => [mean, low, high]));
  const draw = (row) => {
    const { mean, low, high } = estimateOf(row);
    return [low != null && el("i.interval", scale.at(low, high)), el("i.mean", scale.at(mean))];
  };
  const interval = ({ low, high }) =>
    low == null ? NONE : `${figure(low, write)} to ${figure(high, write)}`;
  const own = [
    [`>${heading}`, (row) => el("b", figure(estimateOf(row).mean, write))],
    [">?95% interval", (row) => interval(estimateOf(row))],
  ];
  return laneTable(rows, { scale, unit, draw, columns: [...own, ...columns] });
}
