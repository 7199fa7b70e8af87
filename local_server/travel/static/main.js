// TAC Travel, as the viewer knows it.

import { minutes, number } from "viewer/format.js";
import { start } from "viewer/start.js";
import { Market } from "travel/market.js";
import { prices } from "travel/prices.js";
import { score } from "travel/score.js";
import { standingAt } from "travel/seat.js";
import { trips } from "travel/trips.js";
import { why } from "travel/why.js";

start({
  timeline: (length) => ({
    length,
    unit: "Time (minutes:seconds)",
    clock: minutes,
    tick: minutes,
    ticks: [1, 5, 10, 30, 60, 120, 180, 300, 600, 1200, 1800, 3600, 7200],
    step: length > 100 ? 10 : 1,
    stride: 6,
    paces: [1, 5, 20, 60, 180].map((pace) => [`${pace}× speed`, pace]),
  }),
  Market,
  live: prices,
  tabs: {
    prices: { title: "Prices", build: prices },
    trips: { title: "Trips", build: trips },
    score: { title: "Score", build: score },
    why: { title: "Why", build: why },
  },
  scoreAt: (own, time) => standingAt(own, time).score,
  writeScore: (points) => number(points, 2),
  decisionsOf: (own) => own.decisions,
});
