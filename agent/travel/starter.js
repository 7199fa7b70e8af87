// A TAC Travel agent. It plans each client's best trip at the likely prices, and bids what its
// rooms are worth. `tacbot schema travel` describes the views and the decisions.

const SHADE = 1.0; // the share of a room's worth that it bids
const FUN = 60; // what a night adds to a trip, by leaving time for an event

const TRIPS = [];
for (let arrival = 1; arrival <= 4; arrival++) {
  for (let departure = arrival + 1; departure <= 5; departure++) {
    for (const hotel of ["cheap", "good"]) {
      const goods = [`in_${arrival}`, `out_${departure}`];
      for (let night = arrival; night < departure; night++) goods.push(`${hotel}_${night}`);
      TRIPS.push({ arrival, departure, hotel, goods });
    }
  }
}
const isRoom = (good) => /^(good|cheap)/.test(good);
const isFlight = (good) => /^(in|out)/.test(good);

class Starter {
  trips = new Map(); // by client

  // A bid is a list of [quantity, price]. It decides just before each hotel closes.
  decide(view) {
    const period = view.rules.hotel_period;
    const first = Math.floor((period * 5) / 6);
    if (view.time < first) return { wake: first };
    const bids = {};
    const add = (good, quantity, price) => (bids[good] ??= []).push([quantity, price]);
    for (let client = 0; client < view.clients.length; client++) {
      for (const [room, worth] of this.plan(view, client)) {
        add(room, 1, Math.max(SHADE * worth, view.quotes[room].ask + 1));
      }
    }
    const late = view.time + period >= view.rules.length / 2;
    for (const [good, quote] of Object.entries(view.quotes)) {
      // The rooms that a bid is winning (its HQW) cannot be given up, only offered less for.
      const kept = view.hqw[good] - (bids[good]?.length ?? 0);
      if (kept > 0) add(good, kept, quote.ask + 1);
      const missing = this.needed(good) - view.holdings[good];
      if (isFlight(good) && missing > 0 && (late || quote.ask > view.history[good][0].ask + 20)) {
        add(good, missing, quote.ask + 50); // it pays only the fare
      }
    }
    return { bids, wake: view.time + period };
  }

  needed(good) {
    return [...this.trips.values()].filter((trip) => trip.goods.includes(good)).length;
  }

  // Chooses one client's trip, given the others'. Gives the worth of each room to win.
  plan(view, number) {
    this.trips.delete(number);
    const [client, rules] = [view.clients[number], view.rules];
    const cost = (good) => (this.needed(good) < view.holdings[good] ? 0 : this.price(view, good));
    const gains = TRIPS.map(({ arrival, departure, hotel, goods }) => {
      const moved = Math.abs(arrival - client.arrival) + Math.abs(departure - client.departure);
      const bonus = (hotel === "good" ? client.hotel : 0) + FUN * Math.min(departure - arrival, 3);
      const value = rules.trip_value - rules.day_penalty * moved + bonus;
      return goods.reduce((gain, good) => gain - cost(good), value);
    });
    const gain = Math.max(...gains);
    if (gain <= 0) return [];
    const best = TRIPS[gains.indexOf(gain)];
    const rooms = best.goods.filter((good) => isRoom(good) && !view.quotes[good].closed);
    const worths = rooms.map((room) => {
      const without = Math.max(0, ...gains.filter((_, n) => !TRIPS[n].goods.includes(room)));
      return [room, cost(room) + gain - without];
    });
    this.trips.set(number, best);
    return worths;
  }

  // What one more is likely to cost. The good hotel and the middle nights are in demand.
  price(view, good) {
    const quote = view.quotes[good];
    if (isFlight(good)) return quote.ask;
    const usual = 20 + (/[23]$/.test(good) ? 60 : 0) + (good.startsWith("good") ? 70 : 0);
    return quote.closed ? Infinity : Math.max(1.25 * quote.ask, usual);
  }
}

// The rest is plumbing. Standard output is for decisions alone, so log with console.error.
import("node:readline").then(async ({ createInterface }) => {
  let agent;
  for await (const line of createInterface({ input: process.stdin })) {
    const message = JSON.parse(line);
    if (message.type === "start") {
      if (message.game !== "travel") throw new Error("This agent plays travel. Name that game.");
      agent = new Starter(message);
    }
    if (message.type === "view") console.log(JSON.stringify(agent.decide(message.view)));
  }
});
