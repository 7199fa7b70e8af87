// The public side of an SCM game: the catalogue, the customer's demand and the price reports.

export class Market {
  constructor() {
    Object.assign(this, {
      products: [],
      components: [],
      demand: [],
      prices: [],
      reports: [],
      now: 0,
    });
  }

  add(rows, now) {
    this.now = Math.floor(now);
    for (const [kind, time, first, second] of rows) {
      if (kind === "start") {
        this.products = first.map(([id, name, base, segment], place) => ({
          id,
          name,
          base,
          segment,
          place,
        }));
        this.components = second.map(([id, name, base], place) => ({ id, name, base, place }));
      } else if (kind === "demand") this.demand.push({ time, units: first });
      else if (kind === "prices")
        this.prices.push({ time, ranges: new Map(first.map(([id, ...ends]) => [id, ends])) });
      else if (kind === "report") this.reports.push({ time, paid: new Map(first) });
    }
  }
}
