// Lists of things that each have a `time`, earliest first.

/** The place of the last one at or before that time, or -1. */
export function placeAt(list, time) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle].time <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export const lastAt = (list, time) => list[placeAt(list, time)];
export const upTo = (list, time) => list.slice(0, placeAt(list, time) + 1);
export const sum = (list, of = (value) => value) => list.reduce((total, x) => total + of(x), 0);
export const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
export const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
export const range = (count, first = 0) => Array.from({ length: count }, (_, n) => first + n);

/** Its place among the scores, from 1. Equal scores share one. */
export const rankOf = (score, scores) =>
  1 + scores.filter((other) => other.toFixed(6) - score.toFixed(6) > 0).length;

/** A chart's points. If `until` is given, the last value holds on to that time. */
export function points(list, valueOf, until) {
  const all = list.map((one) => ({ time: one.time, value: valueOf(one) ?? null }));
  if (all.length && until > all.at(-1).time) all.push({ ...all.at(-1), time: until });
  return all.filter((one, n) => one.time !== all[n + 1]?.time);
}
