// The page at a wrong address.

import { el } from "viewer/dom.js";
import { lobbyLink, showMessage } from "viewer/frame.js";
import { ownData } from "viewer/sources.js";

ownData().then(({ why, lobby }) => {
  const link = el("a", { href: lobby }, "The lobby");
  const words = el("span", `${why} `, link, " lists every game and competition.");
  showMessage("Not found", words, [lobbyLink(lobby)]);
});
