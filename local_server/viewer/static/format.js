// Numbers and times as people read them.

export const NONE = "–";

const formats = new Map();

function written(value, options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en-US", options));
  if (value == null) return NONE;
  const text = formats.get(key).format(value);
  return /[1-9]/.test(text) ? text.replace("-", "−") : text.replace(/[-+]/, "");
}

const places = (digits) => ({ minimumFractionDigits: digits, maximumFractionDigits: digits });
const DOLLARS = { style: "currency", currency: "USD" };
const SHORT = { notation: "compact", minimumSignificantDigits: 1, maximumSignificantDigits: 3 };

export const number = (value, digits = 0) => written(value, places(digits));
export const signed = (value, digits = 0) =>
  written(value, { ...places(digits), signDisplay: "always" });
export const dollars = (value, digits = 0) => written(value, { ...DOLLARS, ...places(digits) });
export const percent = (value) => written(value, { style: "percent" });
export const short = (value) => (Math.abs(value) < 1e4 ? plain(value) : written(value, SHORT));
export const shortDollars = (value) => short(value).replace(/\d/, "$$$&");

/** With the decimals that it needs, up to two. */
export const plain = (value) => written(value, { maximumFractionDigits: 2 });

export const counted = (count, thing) => `${number(count)} ${thing}${count === 1 ? "" : "s"}`;
export const capital = (text) => text[0].toUpperCase() + text.slice(1);

export function minutes(seconds) {
  const whole = Math.max(Math.floor(seconds), 0);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** From seconds since 1970, in the reader's own time zone. */
export function date(seconds) {
  return new Date(seconds * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
}

export function gameName({ title, id }) {
  return id == null ? title : `${title} game ${id}`;
}
