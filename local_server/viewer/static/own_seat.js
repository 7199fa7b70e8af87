// `connect --web`: the game that one's own agent is playing, as a replay that grows.

import { el, update } from "viewer/dom.js";
import { counted } from "viewer/format.js";
import { showPage } from "viewer/frame.js";
import { pill } from "viewer/game_cards.js";
import { Player } from "viewer/player.js";
import { listen } from "viewer/sources.js";

export class OwnSeat {
  constructor(game) {
    Object.assign(this, { game, player: null, client: null, heard: true });
    this.link = el(".card.on-air.link", { role: "status" });
    const waiting = el("p.card.message", "The game appears here as soon as it starts.");
    showPage({ title: "Waiting for a game" }, this.link, waiting);
    listen("data/seat", {
      onMessage: (message) => this.hear(message),
      onConnection: (heard) => this.showLink(heard),
    });
  }

  hear({ client = this.client, replay }) {
    if (replay && this.player && replay.journal !== this.player.replay.journal) {
      history.replaceState(null, "", `#tab=${this.player.state.tab}`);
      location.reload(); // for the next game
      return true;
    }
    if (replay && this.player) this.player.extend(replay);
    else if (replay)
      this.player = new Player(this.game, replay, { kind: "Your agent", top: this.link });
    this.client = client;
    this.showLink(true);
    return client.stopped;
  }

  showLink(heard) {
    if (!this.client) return;
    const { user, server, connected, trouble, breaks, stopped } = this.client;
    const past = breaks > 0 && `The link has broken ${counted(breaks, "time")}.`;
    const [state, words] = stopped
      ? ["Stopped", "tacbot connect has ended. This page stays until you close it."]
      : !heard
        ? ["No word", "tacbot connect does not answer. It may have been killed."]
        : connected
          ? ["Connected", `${user} is logged in to ${server}.`]
          : [
              breaks ? "Reconnecting" : "Connecting",
              trouble ?? `Getting ready to play on ${server}.`,
            ];
    update(this.link, pill(state), el("span", words, " ", past));
  }
}
