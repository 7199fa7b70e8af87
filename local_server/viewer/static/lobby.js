// The lobby: what is on, how to join, who is here, the standings and the past games.

import { alone, badge } from "viewer/agents.js";
import { card, el, empty, update } from "viewer/dom.js";
import { date, number } from "viewer/format.js";
import { addressOf, connectionWarning, showPage } from "viewer/frame.js";
import { gameCard, pill, roundsPlayed, stateOf } from "viewer/game_cards.js";
import { joiningCard } from "viewer/joining.js";
import { PastGames } from "viewer/past.js";
import { listen } from "viewer/sources.js";
import { intervalTable } from "viewer/standings.js";

const COMPETITION_CARDS = 6;

function running({ games, connected }) {
  const present = connected.map(({ name }) => name);
  const absent = (game) => game.users.filter((name) => !present.includes(name));
  const cards = games.map((game) => gameCard(game, absent(game)));
  const none = empty("No game is running. One starts when an agent joins.");
  return card("Running and coming", "", cards.length ? el(".cards", cards) : none);
}

function competitions(all, { games, titles }) {
  const link = (one) => ({ href: addressOf("competition", one.name) });
  const ownCard = (one) => {
    const state = stateOf(
      one,
      games.filter((game) => game.competition === one.name),
    );
    const leaders = one.leaders.map((agent) => el("li", el("b", badge(alone(agent)))));
    return el(
      "a.game-card",
      link(one),
      el("header", pill(state), el("h3", one.name)),
      el("p.hint", `${titles[one.game]}, from ${date(one.start)}. ${roundsPlayed(one)}.`),
      el("progress", { max: one.games, value: one.played, "aria-label": "Rounds played" }),
      leaders.length > 0 &&
        el("ul.agents", el("li", state === "Finished" ? "Won by" : "Led by"), leaders),
      el("span.go", "Ranking and rounds ›"),
    );
  };
  const hasCard = (one, n) => n < COMPETITION_CARDS || !(one.cancelled || one.played >= one.games);
  const earlier = all
    .filter((one, n) => !hasCard(one, n))
    .map((one) => el("li", el("a", link(one), one.name)));
  return (
    all.length > 0 &&
    card(
      "Competitions",
      "",
      el(".cards", all.filter(hasCard).map(ownCard)),
      earlier.length > 0 && el("ul.agents", el("li.hint", "Earlier:"), earlier),
    )
  );
}

function connected({ connected: agents, games }) {
  const item = (agent) => {
    const game = games.find((one) => one.agents.some(({ name }) => name === agent.name));
    const doing = game
      ? `${game.started ? "playing" : "waiting for"} game ${game.id}`
      : "not in a game";
    return el("li", badge(alone(agent)), el("span.remark", doing));
  };
  const list = agents.length
    ? el("ul.agent-list", agents.map(item))
    : empty("No agent is connected.");
  return card("Connected", agents.length > 1 && `${agents.length} agents`, list);
}

function standings(all, titles) {
  const sections = Object.entries(titles).flatMap(([game, title]) => {
    const rows = all.filter((row) => row.game === game);
    if (!rows.length) return [];
    const columns = [[">?Games", (row) => number(row.games)]];
    if (rows.some((row) => row.games_with_time_lost))
      columns.push([">?With time lost", (row) => number(row.games_with_time_lost)]);
    const options = { unit: rows[0].unit, heading: "Mean", estimateOf: (row) => row, columns };
    return [el("h3", title), intervalTable(rows, options)];
  });
  return card(
    "Standings",
    "Mean scores with 95% intervals over all games, practice included. A competition's own ranking is on its page.",
    sections.length ? sections : empty("No game has been scored yet."),
  );
}

const [trouble, onConnection] = connectionWarning();
const [news, table, past] = [el(".changing"), el(".changing"), new PastGames()];
const known = {};

showPage(
  {
    title: "Lobby",
    facts: ["Trading Agent Competition", location.host],
    actions: [el("a.button", { href: "#past" }, "Past games")],
  },
  trouble,
  news,
  table,
  past.node,
);

listen("data/lobby", {
  onConnection,
  onMessage(changed) {
    const { now, records, joining } = Object.assign(known, changed);
    update(
      news,
      el(".changing", competitions(records.competitions, now)),
      running(now),
      el(".columns", joiningCard(joining, now.titles), connected(now)),
    );
    if (changed.records) {
      update(table, standings(records.standings, now.titles));
      past.offer(now.titles, records.competitions);
    }
    if (changed.past) past.update(changed.past);
  },
});
