// The replay's keyboard.

import { el } from "viewer/dom.js";

const KEYS = [
  ["Space", "play or pause"],
  ["← →", "step, and further with Shift"],
  ["Home End", "the start and the end"],
  ["[ ]", "the seat's decisions"],
  ["0–9", "a seat"],
];

export const keyHelp = () =>
  el(
    "p.keys",
    KEYS.map(([key, does]) => el("span", el("kbd", key), ` ${does}`)),
  );

export function listenToKeys({ controls, chooseSeat, stepDecision }) {
  addEventListener("keydown", (event) => {
    const stride = event.shiftKey ? controls.timeline.stride : 1;
    const actions = {
      " ": () => controls.toggle(),
      ArrowLeft: () => controls.step(-stride),
      ArrowRight: () => controls.step(stride),
      Home: () => controls.jump(0),
      End: () => controls.jump(controls.end),
      "[": () => stepDecision(-1),
      "]": () => stepDecision(1),
    };
    const action = /^\d$/.test(event.key)
      ? () => chooseSeat(Number(event.key))
      : actions[event.key];
    // Many keyboards need AltGr or Option for a bracket.
    const browsers =
      event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(event.key));
    const { target, key } = event;
    const scrolls =
      key.startsWith("Arrow") &&
      target.matches(".scroll:focus-visible") &&
      target.scrollWidth > target.clientWidth;
    const taken = scrolls || target.matches(key === " " ? "button, select" : "select");
    if (!action || browsers || taken) return;
    event.preventDefault();
    action();
  });
}
