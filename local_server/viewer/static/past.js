// The lobby's past games, a page at a time. The address keeps the search: ?player=ada&page=2

import { replaceAddress } from "viewer/address.js";
import { badge, looksOf } from "viewer/agents.js";
import { card, el, empty, keepingFocus, replace, update } from "viewer/dom.js";
import { counted, date, gameName, score, timeLost } from "viewer/format.js";
import { addressOf, downloadLinks } from "viewer/frame.js";
import { warningTag } from "viewer/game_cards.js";
import { most, rankOf } from "viewer/series.js";
import { ask } from "viewer/sources.js";

const FIELDS = ["player", "game", "number", "competition"];

export class PastGames {
  constructor() {
    const asked = new URLSearchParams(location.search);
    this.search = Object.fromEntries(FIELDS.map((key) => [key, asked.get(key) ?? ""]));
    this.page = Math.min(Math.max(parseInt(asked.get("page")) - 1 || 0, 0), 99999);
    this.sought = this.query().size > 0; // so the list is what the reader came for
    const field = (key, label, tag, attributes) => {
      const oninput = ({ target }) => this.seek({ [key]: target.value }, 0);
      this[key] = el(tag, { ...attributes, oninput });
      return el("label", label, this[key]);
    };
    const { player, number } = this.search;
    const fields = el(
      ".search",
      { role: "search" },
      field("player", "Player", "input", { type: "search", value: player, maxlength: 100 }),
      field("game", "Game", "select"),
      field("number", "Number", "input", {
        inputmode: "numeric",
        value: number,
        size: 6,
        maxlength: 9,
      }),
      field("competition", "Competition", "select"),
    );
    this.list = el(".stack");
    this.node = card("Past games", "Newest first.", fields, this.list);
    this.node.id = "past";
  }

  /** What can be chosen. */
  offer(titles, competitions) {
    const choices = {
      game: Object.entries(titles),
      competition: competitions.map(({ name }) => [name, name]),
    };
    for (const [key, known] of Object.entries(choices)) {
      const chosen = this.search[key];
      const all = [["", "Any"], ...known];
      if (!all.some(([value]) => value === chosen)) all.push([chosen, chosen]);
      update(
        this[key],
        all.map(([value, text]) => el("option", { value }, text)),
      );
      this[key].value = chosen;
    }
  }

  /** The server pushes the first page of all games whenever it changes. */
  update(newest) {
    this.newest = newest;
    this.load();
  }

  query() {
    const asked = { ...this.search, page: this.page && this.page + 1 };
    return new URLSearchParams(Object.entries(asked).filter(([, value]) => value));
  }

  seek(changes, page) {
    Object.assign(this.search, changes);
    this.page = page;
    replaceAddress(this.query().size ? `?${this.query()}` : location.pathname);
    this.load();
  }

  async load() {
    const query = this.query();
    const asking = (this.asking = query.size
      ? ask(`data/past/${this.page}?${query}`)
      : this.newest);
    const found = await Promise.resolve(asking).catch(() => null); // the lobby says if it has gone
    if (found && asking === this.asking) keepingFocus(this.list, () => this.show(found));
    if (this.sought) this.node.scrollIntoView();
    this.sought = false;
  }

  show({ games, more, unread }) {
    const turn = (label, by) =>
      el("button", { onclick: () => this.seek({}, this.page + by) }, label);
    const none = this.query().size ? "No game matches." : "No game has ended yet.";
    const row = (game) => rowOf(game, this.search.player.trim().toLowerCase());
    replace(
      this.list,
      games.length ? el("ul.rows", games.map(row)) : empty(none),
      unread > 0 && el("p.hint", `${counted(unread, "more file")} still to be read.`),
      el(".buttons", this.page > 0 && turn("‹ Newer", -1), more && turn("Older ›", 1)),
    );
  }
}

/** With a `player`, it tells of that seat and opens at it. */
function rowOf(game, player) {
  const names = game.agents.map(({ name }) => name.toLowerCase());
  const seat = !player
    ? -1
    : names.includes(player)
      ? names.indexOf(player)
      : names.findIndex((name) => name.includes(player));
  const href = addressOf("replay", game.file) + (seat < 0 ? "" : `#seat=${seat}`);
  const facts = [
    date(game.started),
    game.competition,
    game.id == null && game.seed != null && `seed ${game.seed}`,
    !game.whole && "one seat's view",
  ];
  return el(
    "li",
    el(
      "",
      el("a", { href, title: game.file }, gameName(game)),
      " ",
      warningTag(timeLost(game.seconds_lost)),
      warningTag(game.struck && "struck"),
      el("p.small", facts.filter(Boolean).join(" · ")),
    ),
    outcome(game, seat),
    el(".buttons", el("a.button", { href }, "Open"), downloadLinks(game)),
  );
}

function outcome({ agents, scores, whole }, chosen) {
  if (scores.includes(null)) return el("p.small", counted(agents.length, "agent"));
  const seat = chosen < 0 ? scores.indexOf(most(scores)) : chosen;
  const ranks = scores.map((one) => rankOf(one, scores));
  const first = ranks.filter((rank) => rank === 1).length > 1 ? "tied at" : "won with";
  const how = !whole
    ? "scored"
    : ranks[seat] > 1
      ? `#${ranks[seat]} of ${ranks.length} with`
      : first;
  return el("", badge(looksOf(agents)[seat]), el("p.small", `${how} ${score(scores[seat])}`));
}
