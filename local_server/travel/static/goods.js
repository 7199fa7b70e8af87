// The 28 goods, numbered as in a journal, and the trips that use them.

import { range } from "viewer/series.js";

export const EVENTS = ["Wrestling", "Park", "Museum"];
export const KINDS = ["Flight in", "Flight out", "Good hotel", "Cheap hotel", ...EVENTS];
const KEYS = ["in", "out", "good", "cheap", "wrestling", "park", "museum"];

/** A good's `key` is its name in a strategy's notes. */
export const GOODS = range(28).map((id) => {
  const kind = id >> 2;
  const day = (id % 4) + (kind === 1 ? 2 : 1);
  const name = `${KINDS[kind]}, ${kind === 2 || kind === 3 ? "night" : "day"} ${day}`;
  return { id, kind, day, name, key: `${KEYS[kind]}_${day}` };
});
export const FLIGHTS = GOODS.slice(0, 8);
export const HOTELS = GOODS.slice(8, 16);
export const TICKETS = GOODS.slice(16);

/** The ids of the goods that a trip uses. Staying at home is null. */
export function goodsOf(trip) {
  if (!trip) return [];
  const { arrival, departure, good_hotel: good, events } = trip;
  const rooms = range(departure - arrival, arrival).map((night) => (good ? 7 : 11) + night);
  const tickets = events.flatMap((day, event) => (day ? [15 + 4 * event + day] : []));
  return [arrival - 1, departure + 2, ...rooms, ...tickets];
}

export function isTrip(trip) {
  if (trip === null) return true;
  const { arrival, departure, events } = Object(trip);
  const days =
    [arrival, departure].every(Number.isInteger) &&
    1 <= arrival &&
    arrival < departure &&
    departure <= 5;
  const within = (day) => day === 0 || (Number.isInteger(day) && arrival <= day && day < departure);
  return days && Array.isArray(events) && events.length === EVENTS.length && events.every(within);
}
