// The replay of a game: its seats, its tabs and the moment.

import { readAddress, writeAddress } from "viewer/address.js";
import { badge, looksOf, inked } from "viewer/agents.js";
import { el, keepingFocus, replace, update, warnings } from "viewer/dom.js";
import { gameName } from "viewer/format.js";
import { showPage } from "viewer/frame.js";
import { keyHelp, listenToKeys } from "viewer/keys.js";
import { rankOf } from "viewer/series.js";
import { Display } from "viewer/display.js";
import { Controls } from "viewer/controls.js";

export class Player {
  /** A server adds the agents' colours, the seed and links. `top` goes above the seats. */
  constructor(game, replay, options = {}) {
    const { agents, seed = replay.seed, facts = [], actions = [], kind = "Replay", top } = options;
    Object.assign(this, { game, replay, market: new game.Market(), display: null });
    this.market.add(replay.market, replay.end);
    this.timeline = game.timeline(replay.length);
    this.agents = looksOf(agents ?? replay.names.map((name) => ({ name })));
    this.state = { time: replay.end, seat: replay.seat, tab: Object.keys(game.tabs)[0] };
    this.controls = new Controls(this.timeline, replay.end, (time) => this.set({ time }));
    this.seats = this.agents.map((agent) => this.seatButton(agent));
    this.tabs = Object.entries(game.tabs).map(([tab, { title }]) =>
      el("button", { value: tab, onclick: () => this.set({ tab }) }, title),
    );
    this.panel = el(".panel");
    const view = replay.whole
      ? seed != null && `Seed ${seed}`
      : `As ${replay.names[0]} ${replay.running ? "sees" : "saw"} it`;
    showPage(
      { title: gameName(replay), facts: [kind, view, ...facts], actions },
      top,
      warnings(replay.problems),
      el(".seats", { role: "group", "aria-label": "Seats" }, this.seats),
      el("nav.tabs", { "aria-label": "Views" }, this.tabs),
      this.panel,
      keyHelp(),
      el(".under-controls"),
      this.controls.node,
    );
    listenToKeys({
      controls: this.controls,
      chooseSeat: (seat) => seat < this.agents.length && this.set({ seat }),
      stepDecision: (direction) => this.stepDecision(direction),
    });
    const follow = () => {
      this.controls.pause();
      this.set(readAddress(this.replay, Object.keys(game.tabs)));
    };
    addEventListener("hashchange", follow);
    follow();
  }

  /** The game has gone on. The moment moves with it, unless the reader has gone back. */
  extend(replay) {
    const following = this.state.time >= this.replay.end;
    Object.assign(this, { replay, market: new this.game.Market() });
    this.market.add(replay.market, replay.end);
    this.controls.extend(replay.end);
    keepingFocus(this.panel, () => this.set(following ? { time: replay.end } : {}, true));
  }

  set(changes, afresh = !this.display) {
    const before = this.state;
    const state = (this.state = { ...before, ...changes });
    state.time = Math.min(Math.max(state.time, 0), this.replay.end);
    if (afresh || state.seat !== before.seat || state.tab !== before.tab) this.build();
    else if (state.time === before.time) return;
    this.display.show(state.time);
    this.controls.show(state.time);
    this.showScores();
    const live = this.replay.running && state.time === this.replay.end;
    writeAddress(live ? { ...state, time: null } : state);
  }

  build() {
    const { game, replay, market, agents } = this;
    const { seat, tab } = this.state;
    this.display?.destroy();
    this.display = new Display(this.timeline, (time) => this.controls.jump(time));
    const chosen = { agent: agents[seat], own: replay.seats[seat] };
    const stepDecision = (direction) => this.stepDecision(direction);
    replace(
      this.panel,
      game.tabs[tab].build({
        display: this.display,
        replay,
        market,
        agents,
        stepDecision,
        ...chosen,
      }),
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
    const scores = this.replay.seats.map((own) => this.game.scoreAt(own, this.state.time));
    this.seats.forEach((button, seat) => {
      const rank = rankOf(scores[seat], scores);
      update(button.children[1], this.game.writeScore(scores[seat]));
      update(button.children[2], this.replay.whole ? `#${rank} · seat ${seat}` : "its own journal");
    });
  }

  stepDecision(direction) {
    const { time, seat } = this.state;
    const times = this.game
      .decisionsOf(this.replay.seats[seat], this.replay)
      .map((one) => one.time);
    const next = direction > 0 ? times.find((t) => t > time) : times.findLast((t) => t < time);
    if (next != null) this.controls.jump(next);
  }
}
