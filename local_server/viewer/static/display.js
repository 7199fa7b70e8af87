// Holds what is on show, and keeps it at one moment of the game.

import { Chart } from "viewer/chart.js";
import { el, update } from "viewer/dom.js";

const UNSET = Symbol();

export class Display {
  /** `seek` moves the moment, where that can be done. */
  constructor(timeline, seek) {
    Object.assign(this, { timeline, seek, charts: [], parts: [], time: 0 });
    this.refresh = this.refresh.bind(this);
    addEventListener("themechange", this.refresh);
  }

  chart(options) {
    this.charts.push(new Chart(options, this.timeline, this.seek));
    return this.charts.at(-1).node;
  }

  /** A small chart under its name. `now(time)` gives the figure and the remark beside that. */
  tile(title, now, options) {
    const words = (n) =>
      this.changing(
        (time) => now(time)[n],
        (text) => text,
        n ? "span.remark" : "b",
      );
    const caption = el("figcaption", el("span.name", title), words(0), words(1));
    return el("figure.tile", { "data-name": options.name }, caption, this.chart(options));
  }

  /** An element that is built again by `build(pick(time))` whenever what is picked changes. */
  changing(pick, build, spec = ".changing") {
    const part = { pick, build, node: el(spec), picked: UNSET };
    this.parts.push(part);
    return part.node;
  }

  show(time) {
    this.time = time;
    for (const chart of this.charts) chart.show(time);
    for (const part of this.parts) {
      const picked = part.pick(time);
      if (picked !== part.picked) update(part.node, part.build((part.picked = picked)));
    }
  }

  /** The data or the colours have changed. */
  refresh() {
    for (const chart of this.charts) chart.refresh();
    this.show(this.time);
  }

  destroy() {
    removeEventListener("themechange", this.refresh);
    for (const chart of this.charts) chart.destroy();
  }
}

/** Each entry has a `label`, and a mark's `shape` or a line's `dash`. */
export function legend(...entries) {
  const entry = ({ label, ink, shape, dash = 0 }) => {
    const key = el(shape ? `span.mark.${shape}` : `span.swatch.thin.dash-${dash}`, {
      style: { "--ink": `var(${ink})` },
    });
    return el("li", key, el("bdi", label));
  };
  return el("ul.legend", entries.filter(Boolean).map(entry));
}

/** A line for each agent, with the chosen one's in bold and on top. */
export function linesOf(agents, chosen, pointsOf, more = {}) {
  return [...agents.filter((agent) => agent !== chosen), chosen].map((agent) => ({
    ...agent,
    ...more,
    points: pointsOf(agent),
    width: agent === chosen ? 3 : 1.5,
  }));
}
