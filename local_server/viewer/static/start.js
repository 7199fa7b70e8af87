// Shows a game in whichever way the page was opened.
//
// A game gives: `timeline(length)`; a `Market` that takes the public rows; its `tabs` and its `live`
// view; and `scoreAt(own, time)`, `writeScore(score)` and `decisionsOf(own, replay)` for a seat.

import { el, update } from "viewer/dom.js";
import { date } from "viewer/format.js";
import { competitionLink, downloadLinks, lobbyLink, showMessage } from "viewer/frame.js";
import { Live } from "viewer/live.js";
import { OwnSeat } from "viewer/own_seat.js";
import { Player } from "viewer/player.js";
import { ask, isSelfContained, ownData, route } from "viewer/sources.js";

const LOG_MS = 1000;

export async function start(game) {
  if (isSelfContained()) return new Player(game, await ownData());
  if (!route) return new OwnSeat(game);
  if (route.startsWith("live/")) return new Live(game);
  const file = route.split("/").pop();
  showMessage("Opening the game…", "The server is reading its record.", [lobbyLink()]);
  let about, replay;
  try {
    [about, replay] = await Promise.all([ask(`data/about/${file}`), ask(`data/replay/${file}`)]);
  } catch (error) {
    return showMessage("This game cannot be shown", error.message, [lobbyLink()]);
  }
  const links = el(".changing");
  offerLinks(links, file, about);
  const actions = [lobbyLink(), links];
  return new Player(game, replay, { ...about, facts: [date(about.started)], actions });
}

/** A game that has just ended gets its log, and its place in a competition, a moment later. */
function offerLinks(node, file, about) {
  update(node, competitionLink(about.competition), downloadLinks(about));
  const again = async () =>
    offerLinks(node, file, await ask(`data/about/${file}`).catch(() => about));
  if (about.log_coming) setTimeout(again, LOG_MS);
}
