// What every page has: a heading, and the place for its contents.

import { el, replace, warnings } from "viewer/dom.js";
import { address } from "viewer/sources.js";
import { themeButton } from "viewer/theme.js";

const root = document.body.appendChild(el(".page"));

/** Replaces the whole page. `facts` go under its title, and `actions` beside it. */
export function showPage({ title, facts = [], actions = [] }, ...contents) {
  document.title = `${title} · tacbot`;
  const logo = el("img", { src: document.querySelector("link[rel=icon]").href, alt: "tacbot" });
  const heading = el(
    "header.top",
    logo,
    el(".titles", el("h1", title), el("p.facts", facts.filter(Boolean).join(" · "))),
    el("nav.actions", { "aria-label": "Page" }, actions, themeButton()),
  );
  replace(root, heading, el("main", contents));
}

export function showMessage(title, words, actions = []) {
  showPage({ title, actions }, el("p.card.message", { role: "status" }, words));
}

export const lobbyLink = (href = address()) => el("a.button", { href }, "Lobby");
export const addressOf = (route, name) => address(`${route}/${encodeURIComponent(name)}`);

export const competitionLink = (name) =>
  name && el("a.button.shrinks", { href: addressOf("competition", name), title: name }, name);

/** Gives a line for the top of a page, and the `onConnection` that fills it. */
export function connectionWarning() {
  const node = el(".changing", { role: "status" });
  const words = "The server cannot be reached. Trying again…";
  return [node, (up) => replace(node, !up && warnings([words]))];
}

export function downloadLinks({ file, logs }) {
  return [file, ...logs].map((name) => {
    const kind = name.includes(".jsonl") ? "Journal" : "Log";
    return el(
      "a.button",
      { href: addressOf("files", name), download: "", title: `Download ${name}` },
      `↓ ${kind}`,
    );
  });
}

// After a click the keyboard is for the player again, and not for the control that was clicked.
addEventListener("click", (event) => event.detail && event.target.closest("button")?.blur());
