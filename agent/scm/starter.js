// A TAC SCM agent. It keeps a shelf of parts, bids on what it can build, and builds to order.
// `tacbot schema scm` describes the views and the decisions.

const PRICE = 0.85; // what it asks for a PC, as a share of the base price
const LEAD = 12; // how many days ahead it orders parts

const byDue = (rows) => [...rows].sort((a, b) => a.due - b.due);

class Starter {
  constructor(start) {
    Object.assign(this, start.catalog); // products, components and suppliers
  }

  // Called once a day.
  decide(view) {
    // A supplier may answer with a part on time and the whole later. The first is on time.
    const purchases = view.quotes.filter((q) => q.due === q.inquiry.due).map((q) => q.id);
    return { offers: this.sell(view), inquiries: this.buy(view), purchases, ...this.work(view) };
  }

  // Offers no more than the parts and the factory allow, since late orders are fined.
  sell(view) {
    const [free, offers] = [this.freeParts(view), {}];
    let cycles = 0;
    for (const order of view.orders) cycles += order.quantity * this.products[order.product].cycles;
    for (const rfq of byDue(view.rfqs)) {
      const product = this.products[rfq.product];
      const days = Math.min(rfq.due, view.rules.days - 1, view.day + 7) - view.day - 2;
      const inTime = cycles + rfq.quantity * product.cycles <= days * view.rules.factory_cycles;
      if (inTime && product.components.every((part) => free[part] >= rfq.quantity)) {
        // The lowest bid wins, if it is within the customer's reserve.
        offers[rfq.id] = Math.min(PRICE * product.base_price, rfq.reserve);
        cycles += rfq.quantity * product.cycles;
        for (const part of product.components) free[part] -= rfq.quantity;
      }
    }
    return offers;
  }

  // Tops up the shelf, at no more than 85% of the base price.
  buy(view) {
    const due = view.day + LEAD;
    if (due > view.rules.days - 10) return []; // leftovers are worth nothing
    const [coming, inquiries] = [this.freeParts(view), []];
    for (const purchase of view.purchases) coming[purchase.product] += purchase.quantity;
    const daily = Math.floor(view.rules.factory_cycles / 25); // a busy factory's, from each line
    for (const [supplier, parts] of Object.entries(this.suppliers)) {
      for (const component of parts) {
        const lines = Object.values(this.suppliers).filter((made) => made.includes(component));
        const share = Math.floor(coming[component] / lines.length);
        const quantity = Math.min(daily * (LEAD + 2) - share, daily);
        const reserve = Math.floor(0.85 * this.components[component].base_price);
        if (quantity > 0) inquiries.push({ supplier, component, quantity, due, reserve });
      }
    }
    return inquiries;
  }

  // Ships the orders that are ready and builds the others, the earliest due first.
  work(view) {
    const [stock, production, deliveries] = [{ ...view.stock }, [], []];
    let cycles = view.rules.factory_cycles;
    for (const { id, product, quantity, due } of byDue(view.orders)) {
      const [parts, needed] = [this.products[product].components, this.products[product].cycles];
      if (view.day + 1 >= due + view.rules.penalty_days) continue; // it is cancelled tomorrow
      if (stock[product] >= quantity) {
        stock[product] -= quantity;
        deliveries.push(id);
      } else if (quantity * needed <= cycles && parts.every((part) => stock[part] >= quantity)) {
        for (const part of parts) stock[part] -= quantity;
        cycles -= quantity * needed;
        production.push([product, quantity]);
      }
    }
    return { production, deliveries };
  }

  // The parts that no order needs, counting those in PCs already built.
  freeParts(view) {
    const free = { ...view.stock };
    for (const order of view.orders) free[order.product] -= order.quantity;
    for (const [number, product] of Object.entries(this.products)) {
      for (const part of product.components) free[part] += free[number];
    }
    return free;
  }
}

// The rest is plumbing. Standard output is for decisions alone, so log with console.error.
import("node:readline").then(async ({ createInterface }) => {
  let agent;
  for await (const line of createInterface({ input: process.stdin })) {
    const message = JSON.parse(line);
    if (message.type === "start") {
      if (message.game !== "scm") throw new Error("This agent plays scm. Name that game.");
      agent = new Starter(message);
    }
    if (message.type === "view") console.log(JSON.stringify(agent.decide(message.view)));
  }
});
