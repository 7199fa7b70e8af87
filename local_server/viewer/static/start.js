// Shows a game in whichever way the page was opened.
//
// A game gives: `timeline(length)`; a `Market` that takes the public rows; its `tabs` and its `live`
// view; and `scoreAt(own, time)`, `writeScore(score)` and `decisionsOf(own, replay)` for a seat.

import { date } from "viewer/format.js";
import { downloadLinks, lobbyLink, showMessage } from "viewer/frame.js";
import { Live } from "viewer/live.js";
import { Player } from "viewer/player.js";
import { ask, isSelfContained, ownData } from "viewer/sources.js";

export async function start(game) {
  if (isSelfContained()) return new Player(game, await ownData());
  if (location.pathname.startsWith("/live/")) return new Live(game);
  const file = location.pathname.split("/").pop();
  showMessage("Opening the game…", "The server is reading its record.", [lobbyLink()]);
  let about, replay;
  try {
    [about, replay] = await Promise.all([ask(`/data/about/${file}`), ask(`/data/replay/${file}`)]);
  } catch (error) {
    return showMessage("This game cannot be shown", error.message, [lobbyLink()]);
  }
  const actions = [lobbyLink(), downloadLinks(about)];
  return new Player(game, replay, { ...about, facts: [date(about.started)], actions });
}
