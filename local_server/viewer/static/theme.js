// Light or dark: as the system is, until the reader chooses.

import { iconButton } from "viewer/dom.js";

const KEY = "tacbot-theme";
const system = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;
let values = new Map();
let chosen = null;

try {
  chosen = localStorage.getItem(KEY);
} catch {
  // A mail program's preview has no storage.
}

function apply() {
  root.dataset.theme = chosen ?? (system.matches ? "dark" : "light");
  values = new Map();
  dispatchEvent(new Event("themechange"));
}

function toggle() {
  chosen = root.dataset.theme === "dark" ? "light" : "dark";
  apply();
  try {
    localStorage.setItem(KEY, chosen);
  } catch {
    // The choice then lasts as long as the page.
  }
}

/** What a CSS variable is now, for a canvas. */
export function themed(variable) {
  if (!values.has(variable))
    values.set(variable, getComputedStyle(root).getPropertyValue(variable));
  return values.get(variable);
}

export const themeButton = () => iconButton("theme", "Light or dark", toggle);

system.addEventListener("change", apply);
apply();
