// An agent's look. Its seats share its colour, and differ in their dashes.

import { el } from "viewer/dom.js";

const COLOURS = 8;
const DASHES = 3;

/** Each has a `name`, and may have its usual `colour`. Of two with one colour, the later gives way. */
export function looksOf(agents) {
  const wishes = new Map();
  for (const { name, colour } of agents)
    if (!wishes.has(name)) wishes.set(name, colour ?? wishes.size);
  const colours = new Map();
  for (const [name, wish] of [...wishes].sort((a, b) => a[1] - b[1])) {
    const taken = new Set(colours.values());
    let colour = wish % COLOURS;
    while (taken.size < COLOURS && taken.has(colour)) colour = (colour + 1) % COLOURS;
    colours.set(name, colour);
  }
  const seen = new Array(COLOURS).fill(0);
  return agents.map(({ name }, seat) => {
    const colour = colours.get(name);
    const twin = agents.filter((other) => other.name === name).length > 1;
    const label = twin ? `${name} (seat ${seat})` : name;
    return { name, seat, label, ink: `--agent-${colour}`, dash: seen[colour]++ % DASHES };
  });
}

/** The look of an agent in a list that is not one game's. */
export function alone({ name, colour }) {
  return { name, ink: `--agent-${colour % COLOURS}` };
}

export const inked = ({ ink }) => ({ style: { "--ink": `var(${ink})` } });
const swatch = (look) => el(`span.swatch.dash-${look.dash ?? 0}`, inked(look));

export function badge(agent, text = agent.name) {
  return el("span.agent", swatch(agent), el("bdi", { title: text }, text));
}
