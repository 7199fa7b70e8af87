// A tournament's report.

import { alone, badge } from "viewer/agents.js";
import { card, el, table, warnings } from "viewer/dom.js";
import { capital, counted, figure, number, signed } from "viewer/format.js";
import { showPage } from "viewer/frame.js";
import { Scale } from "viewer/scale.js";
import { most } from "viewer/series.js";
import { ownData } from "viewer/sources.js";
import { intervalTable, laneTable } from "viewer/standings.js";

function verdict(report) {
  const sentences = report.verdict.map((text) => el("li", text));
  const how =
    "An agent is called better if the 95% interval of its lead in edge is above zero. Each pair is judged by itself, so one in twenty pairs of equals is called by chance. More games decide the rest.";
  return card("Verdict", "", el("ul.verdict", sentences), el("p.small", how));
}

function means({ standings, unit, seeds }) {
  const adjusted = ({ adjusted: { mean, high } }) =>
    figure(mean) + (high == null ? "" : ` ± ${figure(high - mean)}`);
  const columns = [
    standings[0].adjusted && [">?Adjusted", adjusted],
    [">?Seats", (row) => number(row.seats)],
    [">?Thinking", (row) => `${number(row.thinking, 2)} s`],
  ].filter(Boolean);
  const hint = [
    seeds > 1
      ? "Each dot is a mean score. Its bar is the 95% interval: where the mean of endless games would probably lie."
      : "Mean scores. One seed gives no interval.",
    standings[0].adjusted && "Adjusted has the luck of the deal taken out.",
    "Seats counts the scores in the mean.",
    "Thinking is the time taken in one game.",
  ];
  const ranked = intervalTable(standings, {
    unit,
    heading: "Mean",
    estimateOf: (row) => row,
    columns,
  });
  return card("Standings", hint.filter(Boolean).join(" "), ranked);
}

function edges({ standings, unit }) {
  const options = { unit, heading: "Edge", estimateOf: (row) => row.edge, write: signed };
  const hint =
    "The lead over the mean of the same games. Luck cancels, so it shows soonest who is ahead.";
  return card("Edge", hint, intervalTable(standings, options));
}

function distributions({ standings, unit, edges: bins }) {
  const scale = new Scale(bins);
  const within = (score) => Math.min(Math.max(score, bins[0]), bins.at(-1));
  const draw = ({ counts, quartiles }) => {
    const bar = (count, n) => {
      const { style } = scale.at(bins[n], bins[n + 1]);
      const title = `${counted(count, "score")} from ${number(bins[n])} to ${number(bins[n + 1])}`;
      return (
        count > 0 && el("i.bin", { title, style: { ...style, "--share": count / most(counts) } })
      );
    };
    const [, lower, median, upper] = quartiles.map(within);
    return [counts.map(bar), el("i.box", scale.at(lower, upper)), el("i.median", scale.at(median))];
  };
  const quartile = (n) => (row) => number(row.quartiles[n]);
  const columns = [
    [">?Lowest", quartile(0)],
    [">Median", quartile(2)],
    [">?Highest", quartile(4)],
  ];
  const hint =
    "Every seat's score. The line under each is its middle half, with the median. The end bars take in any outliers.";
  return card(
    "Score distributions",
    hint,
    el(".spreads", laneTable(standings, { scale, unit, draw, columns })),
  );
}

function parts({ standings, unit, meanings }) {
  const names = Object.keys(standings[0].parts);
  const rows = standings.map((row) => [
    badge(alone({ name: row.agent, colour: row.colour })),
    el("b", figure(row.mean)),
    ...names.map((name) => signed(row.parts[name])),
  ]);
  const headings = ["Agent", ">Mean", ...names.map((name) => `>${capital(name)}`)];
  return card(
    "Where the scores came from",
    `The parts of each mean, in ${unit}.`,
    table(headings, rows),
    el(
      "dl.notes",
      Object.entries(meanings).map(([name, text]) => [el("dt", capital(name)), el("dd", text)]),
    ),
  );
}

ownData().then((report) => {
  const { title, games, seed, seeds, marked, waiting, faults } = report;
  const problems = [
    ...(waiting.length ? [`Not played yet: ${waiting.join(", ")}.`] : []),
    ...(marked
      ? [`In ${counted(marked, "game")} an agent crashed, stalled or could not be made.`]
      : []),
    ...faults,
  ];
  const facts = [
    counted(games, "game"),
    seeds > 1 ? `${number(seeds)} seeds from ${seed}` : `seed ${seed}`,
  ];
  const cards = [verdict, means, edges, distributions, parts].map((build) => build(report));
  showPage({ title: `${title} tournament`, facts }, warnings(problems), cards);
});
