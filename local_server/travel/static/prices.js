// Every auction's price over time, with the chosen seat's bids and trades if they may be seen.

import { card, el } from "viewer/dom.js";
import { NONE, capital, dollars, minutes, shortDollars } from "viewer/format.js";
import { lastAt, least, most, points } from "viewer/series.js";
import { legend } from "viewer/display.js";
import { FLIGHTS, HOTELS, TICKETS } from "travel/goods.js";
import { bidInWords, bidsIn, holdingsAt, price, tradeInWords, tradesIn } from "travel/seat.js";

const ASK = { label: "Ask", ink: "--line", stepped: true };
const BID = { label: "Bid", ink: "--faint", stepped: true, dash: 2 };
const SALE = { label: "Anyone's trade", ink: "--faint", shape: "dot" };
// No client values a ticket above this in the standard game, so a wild ask does not set the scale.
const DEAREST_TICKET = 200;
const DEAREST_PREDICTION = 1000; // likewise

export function prices(view) {
  const { market, agent } = view;
  const own = (shape, label) => agent && { shape, label: `${agent.name} ${label}`, ink: agent.ink };
  const buying = [own("up", "bid"), own("dot", "bought")];
  const selling = [own("down", "offered"), own("square", "sold")];
  const tiles = (goods, describe) =>
    el(
      ".tiles",
      goods.map((good) => tile(view, good, describe(market, good))),
    );
  const predicts = (goods) =>
    view.own && goods.some((good) => predictionsOf(view.own, good).length) && predictedBy(agent);
  const closed = { label: "Closed", ink: "--shade", shape: "shade" };
  return [
    card(
      "Hotels",
      "Dollars a room. The auctions close in a random order.",
      legend(ASK, predicts(HOTELS), closed, ...buying),
      tiles(HOTELS, hotel),
    ),
    card(
      "Flights",
      "Dollars a seat.",
      legend(ASK, predicts(FLIGHTS), ...buying),
      tiles(FLIGHTS, flight),
    ),
    card(
      "Entertainment",
      "Dollars a ticket. The figures are the bid and the ask.",
      legend(ASK, BID, SALE, ...buying, ...selling),
      tiles(TICKETS, ticket),
    ),
  ];
}

const predictedBy = ({ name, ink }) => ({
  label: `${name} predicted`,
  ink,
  dash: 1,
  stepped: true,
});

const predictionsOf = (own, { key }) =>
  own.decisions.filter(({ notes }) => Number.isFinite(notes.predicted?.[key]));

const asksOf = (market, goods) =>
  goods.flatMap(({ id }) => market.auctions[id].quotes.map((quote) => quote.ask));

function flight(market, good) {
  const { quotes } = market.auctions[good.id];
  return {
    now: (time) => [dollars(lastAt(quotes, time)?.ask)],
    content() {
      const fares = asksOf(market, FLIGHTS).filter(Boolean);
      const line = { ...ASK, points: points(quotes, (quote) => quote.ask || null, market.now) };
      return { lines: [line], scale: [least(fares), most(fares)] };
    },
  };
}

function hotel(market, good) {
  const auction = market.auctions[good.id];
  return {
    now(time) {
      const closed = auction.closing?.time <= time && `closed ${minutes(auction.closing.time)}`;
      return [dollars(lastAt(auction.quotes, time)?.ask ?? 0), closed];
    },
    content() {
      const quotes = [{ time: 0, ask: 0 }, ...auction.quotes];
      const { time: closed, ask: paid } = auction.closing ?? {};
      const line = { ...ASK, points: points(quotes, (quote) => quote.ask, closed ?? market.now) };
      const top = Math.max(1.5 * most(asksOf(market, HOTELS)), 100);
      const closing = {
        time: closed,
        value: paid,
        shape: "dot",
        ink: ASK.ink,
        label: `Closed at ${price(paid)}`,
      };
      return { lines: [line], marks: auction.closing && [closing], closed, scale: [0, top] };
    },
  };
}

function ticket(market, good) {
  const { quotes, sales } = market.auctions[good.id];
  return {
    now(time) {
      const { bid, ask } = lastAt(quotes, time) ?? {};
      const sale = lastAt(sales, time);
      if (!bid && !ask) return [sale ? `last ${dollars(sale.price)}` : NONE];
      return [[bid, ask].map((side) => (side ? dollars(side) : NONE)).join(" / ")];
    },
    content() {
      const side = (line, name) => ({
        ...line,
        points: points(quotes, (quote) => quote[name] || null, market.now),
      });
      const marks = sales.map((sale) => ({
        ...SALE,
        time: sale.time,
        value: sale.price,
        size: 2,
        label: `Traded at ${price(sale.price)}`,
      }));
      const top = most([DEAREST_TICKET, ...sales.map((sale) => sale.price)]);
      return { lines: [side(ASK, "ask"), side(BID, "bid")], marks, scale: [0, top] };
    },
  };
}

function tile({ display, market, agent, own }, good, { now, content }) {
  const predictions = own && !TICKETS.includes(good) ? predictionsOf(own, good) : [];
  const ownMarks = own ? marksOf(own, good, agent) : [];
  const caption = (time) => {
    const [figure, remark] = now(time);
    const held = own && holdingsAt(own, time)[good.id];
    return [
      figure,
      [remark, held && (held > 0 ? `has ${held}` : `owes ${-held}`)].filter(Boolean).join(" · "),
    ];
  };
  return display.tile(good.name, caption, {
    name: good.name,
    tick: shortDollars,
    value: price,
    content() {
      const { lines, marks, scale, closed } = content();
      const predicted = points(
        predictions,
        (one) => one.notes.predicted[good.key],
        closed ?? market.now,
      );
      return {
        lines: predicted.length ? [...lines, { ...predictedBy(agent), points: predicted }] : lines,
        marks: [...(marks ?? []), ...ownMarks],
        scale: [...scale, ...predicted.map(({ value }) => Math.min(value, DEAREST_PREDICTION))],
        closed,
      };
    },
  });
}

function marksOf(own, good, { ink }) {
  const bids = bidsIn(own, good).flatMap(({ time, points: offers }) =>
    offers.map((offer) => ({
      time,
      ink,
      value: offer[1],
      shape: offer[0] > 0 ? "up" : "down",
      size: 2.6,
      label: `Bid to ${bidInWords(offer)}`,
    })),
  );
  const trades = tradesIn(own, good).map((trade) => ({
    ...{ time: trade.time, ink, value: trade.price, label: capital(tradeInWords(trade)) },
    shape: trade.quantity > 0 ? "dot" : "square",
    size: Math.min(3.4 + 0.6 * Math.abs(trade.quantity), 7),
  }));
  return [...bids, ...trades];
}
