// The public side of a Travel game: each auction's quotes, sales and closing.

import { GOODS } from "travel/goods.js";

export class Market {
  constructor() {
    this.auctions = GOODS.map(() => ({ quotes: [], sales: [], closing: null }));
    this.now = 0;
  }

  add(rows, now) {
    this.now = now;
    for (const [kind, time, good, ask, bid] of rows) {
      const auction = this.auctions[good];
      if (kind === "sale") auction.sales.push({ time, price: ask });
      else auction.quotes.push({ time, ask, bid });
      if (kind === "close") auction.closing = { time, ask };
    }
  }
}
