// The report of a search of options.

import { drawing, label, shape } from "_experiments/drawing.js";
import { card, el, table, warnings } from "viewer/dom.js";
import { counted, number, short, signed } from "viewer/format.js";
import { showPage } from "viewer/frame.js";
import { ownData } from "viewer/sources.js";
import { intervalTable } from "viewer/standings.js";

const [WIDTH, HEIGHT, LEFT, BOTTOM, TOP] = [320, 190, 46, 20, 8];
// This share of the candidates at either end is drawn at the edge, or they would flatten the curves.
const TAIL = 0.05;
const MOST_LABELS = 6;

function verdict({ conclusion, fields, unit }) {
  const write = (value) => signed(value, Number(Math.abs(value) < 9.95));
  const gains = intervalTable(fields, { unit, heading: "Gain", estimateOf: (row) => row, write });
  gains.querySelector("th:nth-child(2)").textContent = "Field";
  const [first, ...rest] = conclusion;
  return card("Result", null, el("p.sentences", el("b", first), " ", rest.join(" ")), gains);
}

function effects({ options, unit }) {
  const rows = options.map(({ name, given, best, effect, mattered }) => [
    name,
    given,
    el("b", best),
    number(effect, Number(effect < 9.95)),
    mattered ? "Yes" : "Unclear",
  ]);
  const hint = `The effect is an option's best value over its worst, in ${unit} a game, as the search's own games show it.`;
  const headings = ["Option", ">Given", ">Best", ">Effect", "Mattered"];
  return card("Which options mattered", hint, table(headings, rows));
}

function chart({ name, choices, curve, dots }, low, high) {
  const margin = choices ? 0.5 / curve.length : 0.02;
  const x = (place) => LEFT + (WIDTH - LEFT) * (margin + place * (1 - 2 * margin));
  const y = (gain) =>
    TOP + ((HEIGHT - BOTTOM - TOP) * (high - Math.min(Math.max(gain, low), high))) / (high - low);
  const mostGames = Math.max(...dots.map(([, , games]) => games));
  const dot = ([place, gain, games]) => {
    const r = 1.5 + 4 * Math.sqrt(games / mostGames);
    return shape("circle", { class: "candidate", cx: x(place), cy: y(gain), r });
  };
  const step = ([, place, gain], n) =>
    choices ? `M${x(place) - 10} ${y(gain)}h20` : `${n ? "L" : "M"}${x(place)} ${y(gain)}`;
  const everyLabel = choices && curve.length <= MOST_LABELS;
  const named = everyLabel ? curve : [curve[0], curve[curve.length >> 1], curve.at(-1)];
  const anchor = (place) => (everyLabel || place % 1 ? "middle" : place ? "end" : "start");
  const picture = drawing(
    `The gain at each value of ${name}`,
    WIDTH,
    HEIGHT,
    shape("path", { class: "frame", d: [high, 0, low].map((g) => `M${LEFT} ${y(g)}H${WIDTH}`).join("") }),
    (y(0) - TOP > 12 ? [high, 0, low] : [0, low]).map((gain) =>
      label(LEFT - 4, y(gain) + 4, "end", short(Number(gain.toPrecision(2)))),
    ),
    dots.map(dot),
    shape("path", { class: "curve", d: curve.map(step).join("") }),
    named.map(([value, place]) => label(x(place), HEIGHT - 3, anchor(place), value)),
  );
  return el("figure", el("figcaption", el("b", name)), picture);
}

function curves({ options }) {
  const dots = options.flatMap((one) => one.dots.map(([, gain]) => gain)).sort((a, b) => a - b);
  const cut = Math.floor(dots.length * TAIL);
  const low = Math.min(dots[cut], ...options.map(({ effect }) => -effect)) || -1;
  const high = Math.max(dots.at(-1 - cut), 0);
  const hint =
    "What each value loses against the option's best. A dot is a candidate, less what the other options explain, and is larger if it played more games.";
  return card("What each option does", hint, el(".options", options.map((one) => chart(one, low, high))));
}

ownData().then((report) => {
  const { title, agent, games, seed, candidates, faults } = report;
  const facts = [title, counted(candidates, "setting"), `${counted(games, "game")} from seed ${seed}`];
  const cards = [verdict, effects, curves].map((build) => build(report));
  showPage({ title: `Tuning ${agent}`, facts }, warnings(faults), cards);
});
