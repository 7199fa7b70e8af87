// The lobby: what is on, who is here, the standings and the past games.

import { alone, badge } from "viewer/agents.js";
import { card, el, empty, replace, warnings } from "viewer/dom.js";
import { GameCards } from "viewer/game_cards.js";
import { number } from "viewer/format.js";
import { showPage } from "viewer/frame.js";
import { PastGames } from "viewer/past.js";
import { listen } from "viewer/sources.js";
import { intervalTable } from "viewer/standings.js";

const [gameCards, past] = [new GameCards(), new PastGames()];
const [trouble, connected, standings] = [el(".changing"), el(".connected"), el(".standings")];
const known = { records: { tables: [], competitions: [] } };
let competition = null;

function showConnected({ connected: agents, games }) {
  const row = (agent) => {
    const game = games.find((one) => one.agents.some(({ name }) => name === agent.name));
    const doing = game
      ? `${game.started ? "playing" : "waiting for"} game ${game.id}`
      : "not in a game";
    return { agent, doing };
  };
  const rows = agents.map(row);
  if (connected.dataset.rows === (connected.dataset.rows = JSON.stringify(rows))) return;
  const items = rows.map(({ agent, doing }) =>
    el("li", badge(alone(agent)), el("span.remark", doing)),
  );
  const list = items.length ? el("ul.agent-list", items) : empty("No agent is connected.");
  replace(connected, card("Connected", "", list));
}

function showStandings() {
  const { tables } = known.records;
  const chosen = tables.find((one) => one.competition === competition) ?? tables[0];
  const onchange = ({ target }) => {
    competition = tables[target.selectedIndex].competition;
    showStandings();
  };
  const options = tables.map((one) =>
    el("option", { selected: one === chosen ? "" : null }, one.competition ?? "All games"),
  );
  const choice =
    tables.length > 1 && el("select", { "aria-label": "Competition", onchange }, options);
  const sections = Object.entries(known.now.titles).flatMap(([game, title]) => {
    const rows = chosen?.rows.filter((row) => row.game === game) ?? [];
    if (!rows.length) return [];
    const columns = [[">?Games", (row) => number(row.games)]];
    return [
      el("h3", title),
      intervalTable(rows, {
        unit: rows[0].unit,
        heading: "Mean",
        estimateOf: (row) => row,
        columns,
      }),
    ];
  });
  const contents = sections.length ? sections : empty("No game has been scored yet.");
  replace(standings, card("Standings", "Mean scores with 95% intervals.", choice, contents));
}

showPage(
  { title: "Lobby", facts: ["Trading Agent Competition", location.host] },
  trouble,
  el(".lobby", gameCards.node, connected, standings, past.node),
);

listen("/data/lobby", {
  onConnection: (up) =>
    replace(trouble, !up && warnings(["The server cannot be reached. Trying again…"])),
  onMessage(changed) {
    const first = !known.now;
    Object.assign(known, changed);
    gameCards.show(known.now, known.records.competitions);
    showConnected(known.now);
    if (changed.records || first) showStandings();
    if (changed.past) past.update(changed.past);
  },
});
