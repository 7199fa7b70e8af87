// Something over a game's time. It is drawn once, and scrubbing only moves a veil over the future.

import { el } from "viewer/dom.js";
import { drawMarks } from "viewer/marks.js";
import { lastAt, least, most } from "viewer/series.js";
import { themed } from "viewer/theme.js";
import { hideTooltip, showTooltip } from "viewer/tooltip.js";

const DASHES = [[], [7, 4], [2, 3]];
const MARKS_TOLD = 5;

export class Chart {
  /**
   * `content()` gives `lines`, each with `label`, `points` and `ink`, and perhaps `dash`, `width`,
   * `stepped` or `filled`. It may add `marks`, the time that it `closed`, the values that the scale
   * must `reach`, a fixed `scale`, and `band` to fill between the first two lines.
   * `tick` and `value` write a number for the axis and the tooltip. A large chart has a `unit`.
   */
  constructor(options, timeline, seek) {
    Object.assign(this, { options, timeline, seek, plot: null });
    this.veil = el(".veil", el(""));
    this.node = el(options.unit ? ".chart.large" : ".chart", {
      role: "img",
      "aria-label": options.name,
    });
    this.sizes = new ResizeObserver(([{ contentRect }]) => this.resize(contentRect));
    this.sizes.observe(this.node);
  }

  show(time) {
    const share = time / this.timeline.length; // of the plot, which the veil overhangs on the right
    const shift = share < 1 ? `calc(${share} * (100% - 0.5rem))` : "100%";
    this.veil.firstChild.style.transform = `translateX(${shift})`;
  }

  refresh() {
    this.plot?.setData(this.data());
  }

  destroy() {
    this.sizes.disconnect();
    this.plot?.destroy();
    hideTooltip();
  }

  resize({ width, height }) {
    if (!width) return;
    const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    if (rem === this.rem) return this.plot.setSize({ width, height });
    this.rem = rem;
    this.plot?.destroy();
    const data = this.data();
    this.plot = new uPlot({ width, height, ...this.settings() }, data, this.node);
    const { over } = this.plot;
    over.append(this.veil);
    over.onpointermove = (event) => event.pointerType !== "touch" && this.tell(event);
    over.onpointerleave = hideTooltip;
    over.onclick = (event) => this.seek?.(Math.round(this.timeAt(event)));
    over.classList.toggle("seeks", Boolean(this.seek));
  }

  data() {
    this.content = this.options.content();
    const { lines } = this.content;
    const tables = lines.map(({ points }) => [
      points.map((p) => p.time),
      points.map((p) => p.value),
    ]);
    return uPlot.join(tables);
  }

  settings() {
    const { rem, timeline, options } = this;
    // uPlot scales the digits before "px" by the pixel ratio, so the size must be whole.
    const font = `${Math.round(0.75 * rem)}px ${themed("--font")}`;
    const axis = {
      font,
      labelFont: font,
      labelSize: 1.3 * rem,
      stroke: () => themed("--muted"),
      grid: { stroke: () => themed("--grid"), width: 1 },
      ticks: { show: false },
    };
    const times = { incrs: timeline.ticks, space: 3.6 * rem, size: 1.5 * rem, gap: 0.45 * rem };
    const values = {
      space: (options.unit ? 2.2 : 1.3) * rem,
      size: (options.unit ? 3.2 : 2.9) * rem,
      gap: 4,
    };
    return {
      padding: [0.5 * rem, 0.9 * rem, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, setScale: false } },
      scales: {
        x: { time: false, range: () => [0, timeline.length] },
        y: { range: () => this.range() },
      },
      axes: [
        {
          ...axis,
          ...times,
          label: options.unit && timeline.unit,
          values: (_, all) =>
            all.map((time) => (time || options.unit ? timeline.tick : timeline.clock)(time)),
        },
        {
          ...axis,
          ...values,
          label: options.unit,
          values: (_, all) => all.map((v) => options.tick(v)),
        },
      ],
      series: [{}, ...this.content.lines.map((line) => this.series(line))],
      bands: this.content.band ? [{ series: [1, 2], fill: () => themed("--band") }] : [],
      hooks: { draw: [(plot) => drawMarks(plot, this.content, rem)] },
    };
  }

  series({ ink, dash = 0, width = 1.5, stepped, filled }) {
    return {
      stroke: () => themed(ink),
      fill: filled ? () => `${themed(ink)}30` : undefined,
      width: (width * this.rem) / 16,
      dash: DASHES[dash].map((length) => (length * devicePixelRatio * this.rem) / 16),
      paths: stepped ? uPlot.paths.stepped({ align: 1 }) : undefined,
      points: { show: false },
    };
  }

  range() {
    const { lines, reach = [], scale } = this.content;
    const drawn = lines.flatMap((line) => line.points.map((point) => point.value));
    const values = (scale ?? [...drawn, ...reach]).filter(Number.isFinite);
    const [low, high] = values.length ? [least(values), most(values)] : [0, 0];
    const spare = (high - low) * 0.06 || 5;
    return [low === 0 ? 0 : low - spare, high + spare];
  }

  timeAt(event) {
    const { left, width } = this.plot.over.getBoundingClientRect();
    return Math.min(Math.max((event.clientX - left) / width, 0), 1) * this.timeline.length;
  }

  tell(event) {
    const time = Math.round(this.timeAt(event));
    const { lines, marks = [] } = this.content;
    const known = lines
      .map((line) => ({
        ...line,
        at: line.points.at(-1)?.time >= time && lastAt(line.points, time),
      }))
      .filter(({ at }) => at && at.value != null)
      .sort((a, b) => b.at.value - a.at.value)
      .map((line) => ({ ...line, value: this.options.value(line.at.value) }));
    const near = marks
      .filter((mark) => mark.label && Math.abs(mark.time - time) <= this.timeline.length / 100)
      .slice(-MARKS_TOLD)
      .map(({ ink, label }) => ({ ink, label }));
    showTooltip(event, this.timeline.clock(time), [...known, ...near]);
  }
}
