// The report of the game among some agents.

import { drawing, shape } from "_experiments/drawing.js";
import { alone, badge } from "viewer/agents.js";
import { card, el, empty, table, warnings } from "viewer/dom.js";
import { NONE, counted, number, percent, signed } from "viewer/format.js";
import { showPage } from "viewer/frame.js";
import { ownData } from "viewer/sources.js";

const CORNERS = [
  [200, 10],
  [10, 339],
  [390, 339],
];

const named = (agents, n) => badge(alone({ name: agents[n], colour: n }));
const figure = (write, value) => write(value, Number(value % 1 !== 0 && Math.abs(value) < 9.95));
const interval = (write, { low, high }) =>
  low == null ? NONE : `${figure(write, low)} to ${figure(write, high)}`;

function agentTable(before, agents, after, rows) {
  const made = table([...before, ...agents.map(() => ">"), ...after], rows);
  const headings = made.querySelectorAll("th");
  agents.forEach((_, n) => headings[before.length + n].append(named(agents, n)));
  return made;
}

function mixtures({ agents, equilibria, nearest, unit }) {
  const rows = (nearest ? [nearest] : equilibria).map(({ mixture, regret }, n) => [
    n + 1,
    ...agents.map((agent) => (mixture[agent] ? el("b", percent(mixture[agent])) : NONE)),
    figure(number, regret.mean),
    interval(number, regret),
  ]);
  const hint = `Each agent's share of the seats. Regret is the most that one seat could gain by switching, in ${unit} a game.`;
  const shares = agentTable(["#"], agents, [">Regret", ">95% interval"], rows);
  return card(nearest ? "Nearest to an equilibrium" : "Equilibria", hint, shares);
}

function invaders({ agents, invasions, verdicts, unit }) {
  const cell = (field, invader) => {
    const { gain } = invasions.find((one) => one.field === field && one.invader === invader) ?? {};
    if (!gain) return NONE;
    const mean = el(gain.low > 0 ? "b.invades" : "span", figure(signed, gain.mean));
    return [mean, gain.low != null && el(".small", interval(signed, gain))];
  };
  const rows = agents.map((field, n) => [named(agents, n), ...agents.map((a) => cell(field, a))]);
  const hint = `What one seat gains, in ${unit} a game, by switching from the row's agent to the column's, with its 95% interval. Sure gains are marked.`;
  const sentences = el("ul.sentences", verdicts.map((text) => el("li", text)));
  return card("Who can invade whom", hint, agentTable(["In a field of"], agents, [], rows), sentences);
}

function flow({ agents, dynamics }) {
  if (agents.length < 3) return null;
  if (!dynamics)
    return card("Dynamics", null, empty("No three of the agents have played all their profiles."));
  const place = (shares) =>
    [0, 1].map((axis) => shares.reduce((sum, share, n) => sum + share * CORNERS[n][axis], 0));
  const speed = (change) => Math.hypot(...place(change));
  const fastest = Math.max(...dynamics.arrows.map(([, change]) => speed(change)));
  const arrow = ([shares, change]) => {
    if (speed(change) <= fastest * 1e-6) return null;
    const [[x, y], [dx, dy]] = [place(shares), place(change)];
    const half = 3 + 7 * Math.sqrt(speed(change) / fastest);
    return shape("path", {
      class: "arrow",
      d: `M${-half} 0H${half}m-4 -2.5l4 2.5l-4 2.5`,
      transform: `translate(${x} ${y}) rotate(${(Math.atan2(dy, dx) * 180) / Math.PI})`,
    });
  };
  const dot = ([cx, cy]) => shape("circle", { class: "equilibrium", cx, cy, r: 7 });
  const picture = drawing(
    "How a mixed population of the three agents would change",
    400,
    349,
    shape("polygon", { class: "frame", points: CORNERS.join(" ") }),
    dynamics.arrows.map(arrow),
    dynamics.equilibria.map(place).map(dot),
  );
  const [top, ...others] = dynamics.agents.map((n) => named(agents, n));
  const hint =
    "Each point is a population of these three, and each corner is one of them alone. Arrows show where it moves as those that earn more spread. Dots are equilibria.";
  return card("Dynamics", hint, el("figure.triangle", top, picture, others));
}

ownData().then((report) => {
  const { title, games, seed, played, possible } = report;
  const facts = [
    `${counted(games, "game")} from seed ${seed}`,
    `${number(played)} of ${counted(possible, "profile")}`,
  ];
  const cards = [mixtures, invaders, flow].map((build) => build(report));
  showPage({ title: `${title} payoffs`, facts }, warnings(report.warnings), cards);
});
