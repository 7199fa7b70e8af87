// TAC SCM, as the viewer knows it.

import { dollars } from "viewer/format.js";
import { start } from "viewer/start.js";
import { bank } from "scm/bank.js";
import { factory } from "scm/factory.js";
import { balanceAt } from "scm/firm.js";
import { Market } from "scm/market.js";
import { prices } from "scm/prices.js";
import { decisionsOf, why } from "scm/why.js";

start({
  timeline: (length) => ({
    length,
    unit: "Day",
    clock: (time) => `Day ${Math.floor(time)}`,
    tick: String,
    ticks: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000, 20000, 100000],
    step: 1,
    stride: 10,
    paces: [1, 3, 10, 30, 60].map((pace) => [`${pace} day${pace > 1 ? "s" : ""}/s`, pace]),
  }),
  Market,
  live: prices,
  tabs: {
    bank: { title: "Bank", build: bank },
    market: { title: "Market", build: prices },
    factory: { title: "Factory", build: factory },
    why: { title: "Why", build: why },
  },
  scoreAt: balanceAt,
  writeScore: dollars,
  decisionsOf,
});
