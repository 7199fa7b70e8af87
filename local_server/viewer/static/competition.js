// One competition, large enough for a projector: its ranking, its agents and its rounds.

import { alone, badge, looksOf } from "viewer/agents.js";
import { card, el, empty, update } from "viewer/dom.js";
import { NONE, counted, date, figure, score, timeLost } from "viewer/format.js";
import { addressOf, connectionWarning, lobbyLink, showPage } from "viewer/frame.js";
import { gameCard, pill, roundsPlayed, stateOf, warningTag } from "viewer/game_cards.js";
import { rankOf } from "viewer/series.js";
import { address, listen, route } from "viewer/sources.js";

const ROWS_A_COLUMN = 10;

function ranking({ ranking: rows }, over) {
  const entered = rows.filter((row) => row.rank != null);
  if (!entered.length) return null;
  const place = (row) =>
    el(
      "li",
      el("span.rank", row.rank),
      badge(alone(row)),
      el("b", figure(row.mean)),
      el("span.remark", row.high == null ? NONE : `± ${figure(row.high - row.mean)}`),
    );
  const fillers = rows
    .filter((row) => row.rank == null)
    .map((row) => `${row.agent} ${figure(row.mean)}`);
  const style = { "--columns": Math.ceil(entered.length / ROWS_A_COLUMN) };
  return card(
    over ? "Final ranking" : "Ranking so far",
    `Mean ${entered[0].unit} a game, with the 95% interval.`,
    el("ol.ranking", { style }, entered.map(place)),
    fillers.length > 0 &&
      el("p.hint", `In the empty seats, and not ranked: ${fillers.join(", ")}.`),
  );
}

function tables(record, { games, entrants }) {
  const absent = entrants.filter((one) => !one.connected).map((one) => one.name);
  const round = (number) => {
    const own = games.filter((game) => game.round === number);
    const title = own.some((game) => game.started) ? `Round ${number}` : `Next: round ${number}`;
    return card(
      title,
      "",
      el(
        ".cards",
        own.map((game) => gameCard(game, absent)),
      ),
    );
  };
  const when = record.start > Date.now() / 1000 ? `It starts on ${date(record.start)}. ` : "";
  const undrawn = empty(`${when}Its seats are drawn when one of its agents asks for a game.`);
  const numbers = [...new Set(games.map((game) => game.round))];
  return numbers.length
    ? numbers.map(round)
    : card(`Next: round ${record.played + 1}`, "", undrawn);
}

function roll({ entrants }) {
  const [here, away] = [true, false].map((is) => entrants.filter((one) => one.connected === is));
  const item = (one) => el("li", badge(alone(one)), warningTag(!one.connected && "missing"));
  const counts = `${entrants.length} entered, ${here.length} connected, ${away.length} missing.`;
  const hint = counts + (away.length ? " A missing agent keeps its seat, and does nothing." : "");
  return card("Agents", hint, el("ul.agents.roll", [...away, ...here].map(item)));
}

function playedGame({ id, file, seconds_lost: lost, struck, seats }) {
  const [scores, looks] = [seats.map((seat) => seat.score), looksOf(seats)];
  const rows = [...seats.keys()]
    .sort((a, b) => scores[b] - scores[a])
    .map((n) =>
      el(
        "li",
        el("span.rank", rankOf(scores[n], scores)),
        el(".who", badge(looks[n]), seats[n].built_in && el("span.tag", "built in")),
        el("span", score(scores[n])),
      ),
    );
  return el(
    file ? "a.game-card" : ".game-card",
    { href: file && addressOf("replay", file) },
    el(
      "header",
      el("h3", `Game ${id}`),
      warningTag(timeLost(lost)),
      warningTag(struck && "struck"),
      file && el("b", "Replay ›"),
    ),
    el("ol.places", rows),
  );
}

function rounds({ name, rounds: all }) {
  const cards = all.map(({ number, games }) =>
    card(`Results of round ${number}`, "", el(".cards", games.map(playedGame))),
  );
  const href = address(`?${new URLSearchParams({ competition: name })}`);
  const earlier = all[0]?.number - 1;
  return [
    el(".rounds", cards.reverse()),
    earlier > 0 && el("p", el("a", { href }, `The games of ${counted(earlier, "earlier round")}`)),
  ];
}

const [trouble, onConnection] = connectionWarning();
const [contents, known] = [el(".changing"), {}];

listen(`data/${route}`, {
  onConnection,
  onMessage(changed) {
    const first = !known.record;
    const { record, now } = Object.assign(known, changed);
    if (!record) return;
    const facts = [`${record.title} competition`, date(record.start)];
    if (first) showPage({ title: record.name, facts, actions: [lobbyLink()] }, trouble, contents);
    const state = stateOf(record, now.games);
    const over = state === "Finished" || state === "Cancelled";
    const progress = { max: record.games, value: record.played, "aria-label": "Rounds played" };
    const missing = over ? 0 : now.entrants.filter((one) => !one.connected).length;
    const parts = [ranking(record, over), !over && [tables(record, now), roll(now)]];
    // A projector shows only the top, where the seats belong until their round has started.
    if (state !== "Live") parts.reverse();
    update(
      contents,
      el(
        ".card.on-air",
        pill(state),
        el("b.clock", roundsPlayed(record)),
        el("progress", progress),
        warningTag(missing > 0 && `${missing} missing`),
      ),
      parts.map((part) => el(".changing", part)),
      rounds(record),
    );
  },
});

document.documentElement.classList.add("projected");
