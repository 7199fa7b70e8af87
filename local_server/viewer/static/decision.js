// What both games show of one decision.

import { card, el, warnings } from "viewer/dom.js";
import { number, short } from "viewer/format.js";
import { legend } from "viewer/display.js";

export const isNumber = Number.isFinite;
export const listOf = (count, fits) => (value) =>
  Array.isArray(value) && value.length === count && value.every(fits);

/** A strategy may note anything, so a note is `known` only if it has the shape given for its name. */
export function sortNotes(notes, shapes) {
  const fits = ([name, value]) => Object.hasOwn(shapes, name) && shapes[name](value);
  const entries = Object.entries(notes);
  return {
    known: Object.fromEntries(entries.filter(fits)),
    others: entries.filter((e) => !fits(e)),
  };
}

export function otherNotes(others, notices) {
  const written = (value) =>
    typeof value === "string" ? value : JSON.stringify(value).replaceAll(",", ",\u200b");
  const notes = others.map(([name, value]) => [el("dt", name), el("dd", written(value))]);
  return [
    notices.length > 0 && card("Notices", "What was not carried out as asked.", warnings(notices)),
    notes.length > 0 && card("Its other notes", "", el("dl.notes", notes)),
  ];
}

/** `title` is an element that changes with the moment. */
export function decisionHeading(title, { stepDecision }) {
  const button = (label, direction) =>
    el("button", { onclick: () => stepDecision(direction) }, label);
  return el("header.section", title, el(".buttons", button("‹ Earlier", -1), button("Later ›", 1)));
}

/** What it noted over the game, drawn beside what happened. */
export function beliefCard(display, { name, hint, unit, lines }) {
  const chart = display.chart({
    name,
    unit,
    tick: short,
    value: number,
    content: () => ({ lines }),
  });
  return card(name, hint, legend(...lines), chart);
}
