// An agent's look. The seats of a game differ in colour, and past eight of them in their dashes.

import { el } from "viewer/dom.js";

const COLOURS = 8;
const DASHES = 3;

/** Each has a `name`, and may have its usual `colour`. Of two with one colour, the later gives way. */
export function looksOf(agents) {
  const uses = new Array(COLOURS).fill(0);
  const take = (colour) => ({ ink: `--agent-${colour}`, dash: uses[colour]++ % DASHES });
  const usual = agents.map(({ colour }) => uses[colour % COLOURS] === 0 && take(colour % COLOURS));
  return agents.map(({ name }, seat) => {
    const twin = agents.filter((other) => other.name === name).length > 1;
    const look = usual[seat] || take(uses.indexOf(Math.min(...uses)));
    return { name, seat, label: twin ? `${name} (seat ${seat})` : name, ...look };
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
