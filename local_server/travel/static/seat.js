// What one seat held, bid and traded.

import { dollars } from "viewer/format.js";
import { lastAt } from "viewer/series.js";

export const standingAt = (own, time) => lastAt(own.standings, time) ?? own.standings[0];

/** A negative quantity is a sale. */
export function tradesIn(own, good) {
  const trades = own.trades.filter((trade) => trade[1] === good.id);
  return trades.map(([time, , quantity, price]) => ({ time, quantity, price }));
}

/** Those that the auction accepted. */
export function bidsIn(own, good) {
  return own.decisions.flatMap(({ time, bids }) =>
    bids
      .filter((bid) => bid.good === good.id && !bid.rejected)
      .map(({ points }) => ({ time, points })),
  );
}

export function holdingsAt(own, time) {
  const held = [...own.tickets];
  for (const [when, good, quantity] of own.trades) if (when <= time) held[good] += quantity;
  return held;
}

export const price = (amount) => dollars(amount, Number.isInteger(amount) ? 0 : 2);

export function bidInWords([quantity, limit]) {
  return `${quantity > 0 ? "buy" : "sell"} ${Math.abs(quantity)} at ${price(limit)}`;
}

export function tradeInWords({ quantity, price: paid }) {
  return `${quantity > 0 ? "bought" : "sold"} ${Math.abs(quantity)} at ${price(paid)}`;
}
