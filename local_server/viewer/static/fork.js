// A fork beside the real game.

import { Chart } from "viewer/chart.js";
import { card, el, empty, table } from "viewer/dom.js";
import { capital, NONE, number, short, signed } from "viewer/format.js";
import { showPage } from "viewer/frame.js";
import { ownData } from "viewer/sources.js";

function courses({ courses: [real, forked], agent, strategy, unit, length, clock, decimals }) {
  const when = (time) => clock[Math.round(time)] ?? "";
  const tick = (time) => when(time).replace(/^day /, "");
  const ticks = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 6000, 30000];
  const lines = [
    { label: `Real: ${agent}`, points: real, ink: "--muted", dash: 1, width: 2 },
    { label: `Fork: ${strategy}`, points: forked, ink: "--agent-0", width: 2 },
  ];
  const options = {
    name: "Both scores over time",
    unit: `Score (${unit})`,
    tick: short,
    value: (value) => number(value, decimals),
    content: () => ({ lines }),
  };
  const axis = clock[0].startsWith("day") ? "Day" : "Time";
  const chart = new Chart(options, { length, ticks, unit: axis, tick, clock: when });
  chart.show(length);
  addEventListener("themechange", () => chart.refresh());
  const hint =
    "What the seat would score if the game ended at each moment. " +
    "The dashed line is the real game, and the solid one is the fork.";
  return card("Both scores over time", hint, chart.node);
}

function difference({ difference: first, clock }) {
  const title = "The first decision that differs";
  if (!first) return card(title, "", empty("The seat's actions are those of the record."));
  const rows = Object.keys({ ...first.actual, ...first.forked }).map((subject) => [
    subject,
    first.actual[subject] ?? NONE,
    first.forked[subject] ?? NONE,
  ]);
  const hint = `At ${clock[Math.floor(first.time)]}.`;
  return card(title, hint, table(["About", "Really sent", "Sent in the fork"], rows));
}

function everyone({ seats, seat, unit, decimals }) {
  const rows = seats.map(([name, real, forked], n) => [
    `${n}. ${name}`,
    number(real, decimals),
    number(forked, decimals),
    signed(forked - real, decimals),
  ]);
  const headings = ["Seat", ">Real", ">Fork", ">Change"];
  return card("Every seat", `Final scores, in ${unit}.`, table(headings, rows, seat));
}

ownData().then((fork) => {
  const facts = [`seat ${fork.seat}`, `${fork.strategy} from ${fork.clock[Math.floor(fork.at)]}`];
  const verdict = card(
    "What would have happened",
    "",
    fork.sentences.map((sentence) => el("p", capital(sentence))),
  );
  const details = el(".columns", difference(fork), everyone(fork));
  showPage({ title: `A fork of ${fork.title}`, facts }, verdict, courses(fork), details);
});
