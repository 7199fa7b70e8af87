// Shows a game in whichever way the page was opened.
//
// A game gives: `timeline(length)`; a `Market` that takes the public rows; its `tabs` and its `live`
// view; and `scoreAt(own, time)`, `writeScore(score)` and `decisionsOf(own, film)` for a seat.

import { date } from "./format.js";
import { downloadLinks, lobbyLink, showMessage } from "./frame.js";
import { Live } from "./live.js";
import { Player } from "./player.js";
import { ask, isSelfContained, ownData } from "./sources.js";

export async function start(game) {
  if (isSelfContained()) return new Player(game, await ownData());
  if (location.pathname.startsWith("/live/")) return new Live(game);
  const file = location.pathname.split("/").pop();
  showMessage("Opening the game…", "The server is reading its record.", [lobbyLink()]);
  let about, film;
  try {
    [about, film] = await Promise.all([ask(`/data/about/${file}`), ask(`/data/replay/${file}`)]);
  } catch (error) {
    return showMessage("This game cannot be shown", error.message, [lobbyLink()]);
  }
  const actions = [lobbyLink(), downloadLinks(about)];
  return new Player(game, film, { ...about, facts: [date(about.started)], actions });
}
