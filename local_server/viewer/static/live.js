// A running game, as far as it is public. When it ends, its replay takes over.

import { badge, looksOf } from "viewer/agents.js";
import { el, replace, update, warnings } from "viewer/dom.js";
import { gameName, minutes, number } from "viewer/format.js";
import { addressOf, competitionLink, lobbyLink, showMessage, showPage } from "viewer/frame.js";
import { listen, route } from "viewer/sources.js";
import { Display } from "viewer/display.js";

const TICK_MS = 200;
// Without word from the server, the clock runs on for this long.
const TRUSTED_SECONDS = 3;

export class Live {
  constructor(game) {
    Object.assign(this, { game, display: null, clock: null, connected: true });
    this.status = el("span.pill", { role: "status" });
    this.trouble = el(".changing");
    this.time = el("span.clock");
    this.progress = el("progress", { "aria-label": "Time played" });
    this.ticker = setInterval(() => this.tick(), TICK_MS);
    listen(`data/${route}`, {
      onMessage: (message) => this.hear(message),
      onConnection: (connected) => (this.connected = connected),
    });
  }

  hear({ facts, clock, rows, ending }) {
    if (ending !== undefined) return this.end(ending);
    if (facts) return this.begin(facts);
    this.clock = { ...clock, heard: performance.now() };
    const lost = `Time was lost: the server was suspended for ${number(clock.seconds_lost)} s.`;
    update(this.trouble, clock.seconds_lost > 0 && warnings([lost]));
    this.market.add(rows, clock.now);
    if (!this.display && rows.length) {
      this.display = new Display(this.timeline);
      replace(this.panel, this.game.live({ display: this.display, market: this.market }));
    }
    this.display?.refresh();
    this.tick();
  }

  /** The rows that follow the facts are from the start of the game. */
  begin(facts) {
    this.display?.destroy();
    Object.assign(this, { facts, display: null, market: new this.game.Market() });
    this.timeline = this.game.timeline((this.progress.max = facts.length));
    this.seats = looksOf(facts.agents).map((agent) => el(".seat", badge(agent), el("b.score")));
    const waiting = "The game has not started. The server's own agents will take any empty seats.";
    this.panel = el(".panel", el("p.card.message", waiting));
    this.privacy = el("p.hint", "Scores, bids and holdings stay private until the game ends.");
    showPage(
      {
        title: gameName(facts),
        facts: [facts.round && `Round ${facts.round} of ${facts.competition}`],
        actions: [lobbyLink(), competitionLink(facts.competition)],
      },
      this.trouble,
      el(".card.on-air", this.status, this.time, this.progress),
      el(".seats", this.seats),
      this.privacy,
      this.panel,
    );
  }

  tick() {
    if (!this.clock) return;
    const { now, speed, heard } = this.clock;
    const passed = Math.min((performance.now() - heard) / 1000, TRUSTED_SECONDS);
    const time = Math.min(now + passed * speed, this.facts.length);
    const { clock, tick, length } = this.timeline;
    const state = !this.connected ? "Reconnecting" : time < 0 ? "Coming" : "Live";
    if (this.status.textContent !== state)
      this.status.textContent = this.status.dataset.state = state;
    if (time < 0) replace(this.time, "Starts in ", el("b", minutes(Math.ceil(-time / speed))));
    else replace(this.time, el("b", clock(time)), ` of ${tick(length)}`);
    this.progress.value = Math.max(time, 0);
    this.display?.show(Math.max(time, 0));
  }

  end(ending) {
    clearInterval(this.ticker);
    if (ending?.file) location.replace(addressOf("replay", ending.file));
    else if (ending?.scores.length && this.facts) {
      this.status.textContent = this.status.dataset.state = "Over";
      this.privacy.textContent =
        "The server could not keep this game's journal, so it has no replay.";
      this.seats.forEach((seat, n) =>
        seat.lastChild.append(this.game.writeScore(ending.scores[n])),
      );
    } else {
      const why = ending
        ? "It is over, and left no replay."
        : "The server has no record of it. It may be yet to come, or a restart may have cut it short.";
      showMessage("This game is not running", why, [lobbyLink()]);
    }
    return true;
  }
}
