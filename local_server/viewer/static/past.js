// The lobby's past games, a page at a time.

import { badge, looksOf } from "viewer/agents.js";
import { card, el, empty, replace } from "viewer/dom.js";
import { counted, date, gameName, number } from "viewer/format.js";
import { downloadLinks, fileAddress } from "viewer/frame.js";
import { most } from "viewer/series.js";
import { ask } from "viewer/sources.js";

export class PastGames {
  constructor() {
    Object.assign(this, { node: el(".past"), page: 0, newest: null });
  }

  /** The server pushes the first page. */
  update(newest) {
    this.newest = newest;
    if (this.page === 0) this.show(newest);
  }

  async turnTo(page) {
    const games = page ? await ask(`/data/past/${page}`).catch(() => null) : this.newest;
    if (!games) return; // the lobby says so if the server has gone
    this.page = page;
    this.show(games);
  }

  show({ games, more }) {
    const turn = (label, by) => el("button", { onclick: () => this.turnTo(this.page + by) }, label);
    const pages = el(".buttons", this.page > 0 && turn("‹ Newer", -1), more && turn("Older ›", 1));
    const list = games.length ? el("ul.rows", games.map(row)) : empty("No game has ended yet.");
    replace(this.node, card("Past games", "", list, pages));
  }
}

function row(game) {
  const href = fileAddress("replay", game.file);
  const facts = [
    date(game.started),
    game.id == null && game.seed != null && `seed ${game.seed}`,
    !game.whole && "one seat's view",
  ];
  return el(
    "li",
    el(
      "",
      el("a", { href, title: game.file }, gameName(game)),
      el("p.small", facts.filter(Boolean).join(" · ")),
    ),
    winner(game),
    el(".buttons", el("a.button", { href }, "Open"), downloadLinks(game)),
  );
}

function winner({ agents, scores, whole }) {
  if (scores.includes(null)) return el("p.small", counted(agents.length, "agent"));
  const best = most(scores);
  const how = !whole
    ? "scored"
    : scores.indexOf(best) === scores.lastIndexOf(best)
      ? "won with"
      : "tied at";
  return el(
    "",
    badge(looksOf(agents)[scores.indexOf(best)]),
    el("p.small", `${how} ${number(best)}`),
  );
}
