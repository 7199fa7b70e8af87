// The replay of a game: its seats, its tabs and the moment.

import { readAddress, writeAddress } from "./address.js";
import { badge, cast, inked } from "./agents.js";
import { el, replace, update, warnings } from "./dom.js";
import { gameName } from "./format.js";
import { showPage } from "./frame.js";
import { keyHelp, listenToKeys } from "./keys.js";
import { Stage } from "./stage.js";
import { Transport } from "./transport.js";

export class Player {
  /** A server adds the agents' colours, the seed and links. */
  constructor(game, film, { agents, seed = film.seed, facts = [], actions = [] } = {}) {
    Object.assign(this, { game, film, market: new game.Market(), stage: null });
    this.market.add(film.market, film.end);
    this.timeline = game.timeline(film.length);
    this.agents = cast(agents ?? film.names.map((name) => ({ name })));
    this.state = { time: film.end, seat: film.seat, tab: Object.keys(game.tabs)[0] };
    this.transport = new Transport(this.timeline, film.end, (time) => this.set({ time }));
    this.seats = this.agents.map((agent) => this.seatButton(agent));
    this.tabs = Object.entries(game.tabs).map(([tab, { title }]) =>
      el("button", { value: tab, onclick: () => this.set({ tab }) }, title),
    );
    this.panel = el(".panel");
    const view = film.whole ? seed != null && `Seed ${seed}` : `As ${film.names[0]} saw it`;
    showPage(
      { title: gameName(film), facts: ["Replay", view, ...facts], actions },
      warnings(film.problems),
      el(".seats", { role: "group", "aria-label": "Seats" }, this.seats),
      el("nav.tabs", { "aria-label": "Views" }, this.tabs),
      this.panel,
      keyHelp(),
      el(".under-transport"),
      this.transport.node,
    );
    listenToKeys({
      transport: this.transport,
      chooseSeat: (seat) => seat < this.agents.length && this.set({ seat }),
      stepDecision: (direction) => this.stepDecision(direction),
    });
    const follow = () => {
      this.transport.pause();
      this.set(readAddress(film, Object.keys(game.tabs)));
    };
    addEventListener("hashchange", follow);
    follow();
  }

  set(changes) {
    const before = this.state;
    const state = (this.state = { ...before, ...changes });
    state.time = Math.min(Math.max(state.time, 0), this.film.end);
    if (!this.stage || state.seat !== before.seat || state.tab !== before.tab) this.build();
    else if (state.time === before.time) return;
    this.stage.show(state.time);
    this.transport.show(state.time);
    this.showScores();
    writeAddress(state);
  }

  build() {
    const { game, film, market, agents } = this;
    const { seat, tab } = this.state;
    this.stage?.destroy();
    this.stage = new Stage(this.timeline, (time) => this.transport.jump(time));
    const chosen = { agent: agents[seat], own: film.seats[seat] };
    const stepDecision = (direction) => this.stepDecision(direction);
    replace(
      this.panel,
      game.tabs[tab].build({ stage: this.stage, film, market, agents, stepDecision, ...chosen }),
    );
    this.seats.forEach((button, n) => (button.ariaPressed = n === seat));
    this.tabs.forEach((button) => (button.ariaPressed = button.value === tab));
  }

  seatButton(agent) {
    return el(
      "button.seat",
      { ...inked(agent), onclick: () => this.set({ seat: agent.seat }) },
      badge(agent),
      el("b.score"),
      el("span.remark"),
    );
  }

  showScores() {
    const scores = this.film.seats.map((own) => this.game.scoreAt(own, this.state.time));
    this.seats.forEach((button, seat) => {
      const rank = 1 + scores.filter((other) => other > scores[seat]).length;
      update(button.children[1], this.game.writeScore(scores[seat]));
      update(button.children[2], this.film.whole ? `#${rank} · seat ${seat}` : "its own journal");
    });
  }

  stepDecision(direction) {
    const { time, seat } = this.state;
    const times = this.game.decisionsOf(this.film.seats[seat], this.film).map((one) => one.time);
    const next = direction > 0 ? times.find((t) => t > time) : times.findLast((t) => t < time);
    if (next != null) this.transport.jump(next);
  }
}
