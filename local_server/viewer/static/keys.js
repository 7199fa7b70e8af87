// The replay's keyboard.

import { el } from "./dom.js";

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

export function listenToKeys({ transport, chooseSeat, stepDecision }) {
  addEventListener("keydown", (event) => {
    const stride = event.shiftKey ? transport.timeline.stride : 1;
    const actions = {
      " ": () => transport.toggle(),
      ArrowLeft: () => transport.step(-stride),
      ArrowRight: () => transport.step(stride),
      Home: () => transport.jump(0),
      End: () => transport.jump(transport.end),
      "[": () => stepDecision(-1),
      "]": () => stepDecision(1),
    };
    const action = /^\d$/.test(event.key)
      ? () => chooseSeat(Number(event.key))
      : actions[event.key];
    // Many keyboards need AltGr or Option for a bracket.
    const browsers =
      event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(event.key));
    const controls = event.target.matches(event.key === " " ? "button, select" : "select");
    if (!action || browsers || controls) return;
    event.preventDefault();
    action();
  });
}
