// The moment, the seat and the tab, kept in the address: #t=120&seat=2&tab=why

// Safari refuses more than about three changes a second.
const WRITE_MS = 350;

let waiting = null;
let latest = null;

/** What the address asks for, where it makes sense. A seat may be named by its agent. */
export function readAddress({ names, end }, tabs) {
  const asked = new URLSearchParams(location.hash.slice(1));
  const [moment, seat, tab] = ["t", "seat", "tab"].map((key) => asked.get(key) ?? "");
  const time = moment.split(":").reduce((before, part) => 60 * before + parseFloat(part), 0);
  const named = names.includes(seat)
    ? names.indexOf(seat)
    : names.findIndex((name) => name.toLowerCase() === seat.toLowerCase());
  const place = /^\d+$/.test(seat) && seat < names.length ? Number(seat) : named;
  return {
    ...(Number.isFinite(time) && { time: Math.min(Math.max(time, 0), end) }),
    ...(place >= 0 && { seat: place }),
    ...(tabs.includes(tab) && { tab }),
  };
}

export function writeAddress({ time, seat, tab }) {
  replaceAddress(`#${new URLSearchParams({ ...(time != null && { t: time }), seat, tab })}`);
}

export function replaceAddress(address) {
  latest = address;
  waiting ??= setTimeout(() => {
    waiting = null;
    history.replaceState(null, "", latest);
  }, WRITE_MS);
}
