// The lobby's running and coming games.

import { badge, looksOf } from "viewer/agents.js";
import { card, el, empty, replace } from "viewer/dom.js";
import { counted, date, gameName, minutes } from "viewer/format.js";

export class GameCards {
  constructor() {
    Object.assign(this, { node: el(".game-cards"), layout: null, clocks: [] });
  }

  /** The cards are built again only if more than the time has changed, so that no click is lost. */
  show({ games, titles }, competitions) {
    const layout = JSON.stringify([games.map(({ now, ...facts }) => facts), competitions]);
    if (layout !== this.layout) {
      this.layout = layout;
      this.clocks = games.map((game) => [el("span.clock"), el("progress", { max: game.length })]);
      const cards = [
        ...games.map((game, n) => gameCard(game, ...this.clocks[n])),
        ...competitions.map((one) => competitionCard(one, titles)),
      ];
      const none = empty("No game is running. One starts when an agent joins.");
      replace(this.node, card("Running and coming", "", cards.length ? el(".cards", cards) : none));
    }
    games.forEach(({ now, speed, length, started }, n) => {
      const [clock, progress] = this.clocks[n];
      const left = el("b", minutes(Math.ceil(((started ? length : 0) - now) / speed)));
      replace(clock, started ? [left, " left"] : ["in ", left]);
      progress.value = Math.max(now, 0);
    });
  }
}

function pill(state) {
  return el("span.pill", { "data-state": state }, state);
}

function gameCard(game, clock, progress) {
  return el(
    "a.game-card",
    { href: `/live/${game.game}/${game.id}` },
    el("header", pill(game.started ? "Live" : "Coming"), el("h3", gameName(game)), clock),
    game.competition && el("p.hint", game.competition),
    progress,
    el(
      ".agents",
      looksOf(game.agents).map((agent) => badge(agent)),
    ),
    el("span.go", "Watch ›"),
  );
}

function competitionCard({ name, game, start, games, played }, titles) {
  return el(
    ".game-card",
    el("header", pill("Competition"), el("h3", name)),
    el("p.hint", `${titles[game]}, from ${date(start)}`),
    el("progress", { max: games, value: played }),
    el("p", `${played} of ${counted(games, "round")} played`),
  );
}
