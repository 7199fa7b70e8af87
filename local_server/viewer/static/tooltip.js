// The figures under the pointer.

import { badge } from "viewer/agents.js";
import { el, replace } from "viewer/dom.js";

const GAP = 14;
const tip = document.body.appendChild(el(".tooltip", { hidden: "" }));

/** Each row has an `ink`, a `label` and perhaps a `value`. */
export function showTooltip(event, title, rows) {
  const lines = rows.map((row) => el("", badge(row, row.label), el("b", row.value)));
  replace(tip, el("strong", title), lines).hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tip;
  const left = event.clientX + GAP + width < innerWidth ? GAP : -GAP - width;
  const top = Math.min(event.clientY + GAP, innerHeight - height - GAP);
  tip.style.translate = `${Math.max(event.clientX + left, 0)}px ${top}px`;
}

export function hideTooltip() {
  tip.hidden = true;
}
