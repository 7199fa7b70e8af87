// The cards of running and coming games.

import { badge, looksOf } from "viewer/agents.js";
import { el } from "viewer/dom.js";
import { gameName, minutes, timeLost } from "viewer/format.js";
import { address } from "viewer/sources.js";

export const pill = (state) => el("span.pill", { "data-state": state }, state);
export const warningTag = (text) => text && el("span.tag.warning", text);

/** The names in `absent` are marked. */
export function gameCard(game, absent = []) {
  const { now, speed, length, started } = game;
  const left = el("b", minutes(Math.ceil(((started ? length : 0) - now) / speed)));
  const seat = (agent) =>
    el("li", badge(agent), warningTag(absent.includes(agent.name) && "missing"));
  return el(
    "a.game-card",
    { href: address(`live/${game.game}/${game.id}`) },
    el(
      "header",
      pill(started ? "Live" : "Coming"),
      el("h3", gameName(game)),
      el("span.clock", started ? [left, " left"] : ["in ", left]),
    ),
    game.competition && el("p.hint", `Round ${game.round} of ${game.competition}`),
    el("progress", { max: length, value: Math.max(now, 0), "aria-label": "Time played" }),
    el("ul.agents", looksOf(game.agents).map(seat)),
    el("span.go", warningTag(timeLost(game.seconds_lost)), " Watch ›"),
  );
}

/** `games` are those of its games that are running or coming. */
export function stateOf({ played, games: rounds, cancelled }, games) {
  if (games.some((game) => game.started)) return "Live";
  if (played >= rounds) return "Finished";
  return cancelled && !games.length ? "Cancelled" : played ? "Between rounds" : "Coming";
}

export const roundsPlayed = ({ played, games }) =>
  `${played} of ${games} round${games > 1 ? "s" : ""} played`;
