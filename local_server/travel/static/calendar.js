// Each client's trip as a row of a calendar, under the stay that it wanted.

import { inked } from "viewer/agents.js";
import { el } from "viewer/dom.js";
import { range } from "viewer/series.js";
import { EVENTS } from "travel/goods.js";

const span = (from, to) => ({ "grid-column": `${from} / ${to + 1}` });

export function stayInWords(trip) {
  return trip
    ? `${trip.arrival}–${trip.departure}, ${trip.good_hotel ? "good" : "cheap"}`
    : "at home";
}

/** `aside` is an optional last column: its heading, and then its cell for each client. */
export function calendar({ own, agent }, trips, aside = []) {
  const [heading, ...cells] = aside;
  const days = el(
    ".days",
    range(5, 1).map((day) => el("span", `Day ${day}`)),
  );
  const rows = own.clients.map((client, n) =>
    el("li", el("span.client", n + 1), week(client, trips[n]), el("span.aside", cells[n])),
  );
  const key = el(
    "ul.legend",
    el("li", el("span.wish"), "Wanted"),
    el("li", el("span.stay.good"), "Good hotel"),
    el("li", el("span.stay"), "Cheap hotel"),
  );
  const head = el("li.head", el("span", "Client"), days, el("span.aside", heading));
  return el(".calendar", inked(agent), el("ul", head, rows), key);
}

function week(client, trip) {
  const values = EVENTS.map((event, n) => `${event.toLowerCase()} ${client.events[n]}`).join(", ");
  const title = `Wants days ${client.arrival}–${client.departure}. Good hotel ${client.hotel}, ${values}.`;
  const wish = el("span.wish", { style: span(client.arrival, client.departure) });
  if (!trip) return el(".days", { title }, wish, el("span.home", "At home"));
  const stay = el(trip.good_hotel ? "span.stay.good" : "span.stay", {
    role: "img",
    "aria-label": `Days ${stayInWords(trip)} hotel`,
    style: span(trip.arrival, trip.departure),
  });
  const tickets = trip.events.map(
    (day, n) => day > 0 && el("span.ticket", { style: span(day, day) }, EVENTS[n]),
  );
  return el(".days", { title }, wish, stay, tickets);
}
