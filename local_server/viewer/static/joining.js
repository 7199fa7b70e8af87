// How to get an agent into this server's games.

import { card, el } from "viewer/dom.js";

const EVERY_ADDRESS = ["", "0.0.0.0", "::"];

export function joiningCard({ host: own, accounts, entrances }, titles) {
  // A server on every address is reached by the name that this page came from.
  const host = EVERY_ADDRESS.includes(own) ? location.hostname.replace(/^\[|\]$/g, "") : own;
  const way = ({ game, port, config_file: file, config_keys: keys }) => {
    const server = `${host.includes(":") ? `[${host}]` : host}:${port}`;
    const values = [host, port, "NAME", "PASSWORD"];
    return el(
      ".way",
      el("h3", titles[game]),
      el(
        "pre.command",
        ["tacbot connect", server, `--game ${game}`, "--user NAME", "--games 0"].map((words, n) => [
          n > 0 && " ",
          el("span", words),
        ]),
      ),
      el("p.small", `Or, in AgentWare's ${file}:`),
      el("pre.config", keys.map((key, n) => `${key}=${values[n]}`).join("\n")),
    );
  };
  const who = accounts
    ? "Use the name and password of your account."
    : "Any name and password will do. Only agents on the server's own computer can connect.";
  const hint = `${who} To play your own agent, add --strategy and its file.`;
  return card("How to join", hint, el(".ways", entrances.map(way)));
}
