// Numbers and times as people read them.

export const NONE = "–";

function writer(options) {
  const format = new Intl.NumberFormat("en-US", options);
  return (value) => {
    if (value == null) return NONE;
    const text = format.format(value);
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
export const percent = writer({ style: "percent" });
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

export function gameName({ title, id }) {
  return id == null ? title : `${title} game ${id}`;
}
