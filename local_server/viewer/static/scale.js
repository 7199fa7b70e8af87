// A horizontal scale that the rows of a table share.

import { el } from "viewer/dom.js";
import { capital, short } from "viewer/format.js";
import { least, most, range } from "viewer/series.js";

const TICKS = 5;
const EDGE = 0.05;

export class Scale {
  constructor(values) {
    const known = values.filter(Number.isFinite);
    const spare = (most(known) - least(known)) * 0.06 || 1;
    [this.low, this.high] = [least(known) - spare, most(known) + spare];
    const rough = (this.high - this.low) / TICKS;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = [1, 2, 5, 10].find((times) => times * power >= rough * 0.9) * power;
    const first = Math.ceil(this.low / step);
    this.ticks = range(Math.floor(this.high / step) - first + 1, first).map((n) => n * step);
  }

  /** The attributes that put an element at a value, or from one to another. */
  at(from, to = from) {
    const share = (length) => `${(100 * length) / (this.high - this.low)}%`;
    return {
      style: { left: share(from - this.low), ...(to > from && { width: share(to - from) }) },
    };
  }

  lane(attributes, ...children) {
    const rules = this.ticks.map((tick) => el(tick ? "i.rule" : "i.rule.zero", this.at(tick)));
    return el(".lane", attributes, rules, children);
  }

  axis(unit) {
    // A label at the very edge would be cut off, and could lose its minus sign.
    const margin = (this.high - this.low) * EDGE;
    const anchor = (tick) =>
      tick < this.low + margin ? ".first" : tick > this.high - margin ? ".last" : "";
    const labels = this.ticks.map((tick) => el(`span${anchor(tick)}`, this.at(tick), short(tick)));
    return el(".axis", el("", labels), el("p", capital(unit)));
  }
}
