// Numbers and times as people read them.

export const NONE = "–";

/** It rounds as Python does, so that a page agrees with the terminal: exactly, and ties to even. */
function writer(options) {
  const format = new Intl.NumberFormat("en-US", { ...options, roundingMode: "halfEven" });
  return (value) => {
    if (value == null) return NONE;
    // Given the number itself, Intl would round its shortest spelling, such as 0.015 for 0.01499…
    const text = format.format(Number.isInteger(value) ? value : value.toFixed(60));
    return /[1-9]/.test(text) ? text.replace("-", "−") : text.replace(/[-+]/, "");
  };
}

/** Gives a function of a value and its decimals, up to two. */
function withDecimals(options) {
  const writers = [0, 1, 2].map((n) =>
    writer({ ...options, minimumFractionDigits: n, maximumFractionDigits: n }),
  );
  return (value, digits = 0) => writers[digits](value);
}

const plain = writer({ maximumFractionDigits: 2 });
const compact = writer({ notation: "compact", maximumSignificantDigits: 3 });

export const number = withDecimals({});
export const signed = withDecimals({ signDisplay: "always" });
export const dollars = withDecimals({ style: "currency", currency: "USD" });
export const percent = (share, digits) =>
  share == null ? NONE : `${number(100 * share, digits)}%`;
/** One game's score. */
export const score = (value) => number(value, Number.isInteger(value) ? 0 : 2);
/** A mean or a difference, as the terminal has it: small ones keep a decimal. */
export const figure = (value, write = number) =>
  write(value, Math.abs(value) < 9.95 && value % 1 ? 1 : 0);
export const short = (value) => (Math.abs(value) < 1e4 ? plain : compact)(value);
export const shortDollars = (value) => short(value).replace(/\d/, (digit) => `$${digit}`);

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

export const timeLost = (seconds) => seconds > 0 && `${number(seconds)} s lost`;

export function gameName({ title, id }) {
  return id == null ? title : `${title} game ${id}`;
}
