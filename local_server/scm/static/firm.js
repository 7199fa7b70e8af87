// One seat's days. Its papers are summed by product or component, as [count, units, value].

import { NONE, dollars } from "viewer/format.js";
import { sum, upTo } from "viewer/series.js";

export const DOLLARS = { digits: 0, unit: "Dollars" };

export const countOf = (papers) => sum(Object.values(papers), ([count]) => count);
export const unitsOf = (papers) => sum(Object.values(papers), ([, units]) => units);
export const meanPrice = ([, units, value] = []) => (units ? value / units : null);

export const balanceAt = (own, time) =>
  upTo(own.days, time).findLast((day) => day.balance != null)?.balance ?? 0;

/** The days on which the factory reported. */
export const workingDays = (own) => own.days.filter((day) => day.use != null);
export const stockDays = (own) => own.days.filter((day) => day.stock);
/** To four decimals, as in a result. */
export const meanUse = (days) =>
  Number((sum(days, (day) => day.use) / (days.length || 1)).toFixed(4));
export const stockValue = (day, items) =>
  sum(items, ({ id, base }) => base * (day?.stock[id] ?? 0));

/** An order arrives on the day after its offer. */
export const ordersWon = (own) =>
  own.days
    .filter((day) => day.settled)
    .map((day) => ({ time: day.time + 1, count: countOf(day.won) }));

export function priceRange(ends) {
  return ends ? [...new Set(ends)].map((end) => dollars(end)).join("–") : NONE;
}
