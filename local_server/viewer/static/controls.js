// Play, pause, step and scrub.

import { el, icon, iconButton, replace } from "viewer/dom.js";

export class Controls {
  /** `seek(time)` asks for a moment, and whoever grants it calls `show`. */
  constructor(timeline, end, seek) {
    Object.assign(this, { timeline, end, seek, time: end, frame: null });
    this.button = el("button.round.main", { onclick: () => this.toggle() });
    this.slider = el("input", {
      type: "range",
      min: 0,
      max: Math.ceil(end),
      "aria-label": "Moment",
      oninput: () => this.jump(this.slider.valueAsNumber),
    });
    this.clock = el("b");
    const paces = timeline.paces.map(([label, pace]) => el("option", { value: pace }, label));
    this.pace = el("select", { "aria-label": "Speed", onchange: () => this.pace.blur() }, paces);
    this.pace.selectedIndex = paces.length >> 1;
    const buttons = [
      iconButton("back", "Step back (←)", () => this.step(-1)),
      this.button,
      iconButton("on", "Step on (→)", () => this.step(1)),
    ];
    const clock = el("span.clock", this.clock, ` of ${timeline.tick(timeline.length)}`);
    this.node = el(".controls", el("", el(".buttons", buttons), clock, this.slider, this.pace));
    this.pause();
  }

  extend(end) {
    this.slider.max = Math.ceil((this.end = end));
  }

  show(time) {
    this.time = this.slider.value = time;
    this.slider.style.setProperty("--done", `${(100 * time) / (this.end || 1)}%`);
    this.slider.ariaValueText = this.clock.textContent = this.timeline.clock(time);
  }

  jump(time) {
    this.pause();
    this.seek(time);
  }

  step(count) {
    const { step } = this.timeline;
    this.jump(((count > 0 ? Math.floor : Math.ceil)(this.time / step) + count) * step);
  }

  toggle() {
    if (this.frame) return this.pause();
    let exact = this.time < this.end ? this.time : 0;
    let before = null;
    const advance = (now) => {
      exact += (Math.min(now - (before ?? now), 250) / 1000) * this.pace.value;
      before = now;
      this.frame = requestAnimationFrame(advance);
      if (exact < this.end) this.seek(Math.floor(exact));
      else this.jump(this.end);
    };
    this.frame = requestAnimationFrame(advance);
    this.label("pause", "Pause (space)");
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.label("play", "Play (space)");
  }

  label(name, label) {
    if (this.button.title !== label)
      replace(this.button, { "aria-label": label, title: label }, icon(name));
  }
}
