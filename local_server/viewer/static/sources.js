// Where a page's data comes from: the file itself, a request, or a WebSocket.

const RETRY_MS = [1000, 15000];

// A proxy may have put the site under a path of its own, so every address starts from the lobby's.
const ROUTE = /(?:live\/[^/]+\/\d+|(?:replay|competition)\/[^/]+)?$/;
const { 0: own, index } = ROUTE.exec(location.pathname);

/** This page's address within the site, such as "live/travel/3". The lobby's is empty. */
export const route = own;
export const address = (path = "") => location.pathname.slice(0, index).replace(/\/*$/, "/") + path;

export const isSelfContained = () => document.getElementById("data").textContent !== "";

export function ownData() {
  const text = atob(document.getElementById("data").textContent);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n); // far quicker than `map`
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"))).json();
}

export async function ask(path) {
  const response = await fetch(address(path)).catch(() => null);
  if (!response?.ok) throw new Error((await response?.text()) ?? "The server cannot be reached.");
  return response.json();
}

/** Listens until `onMessage` returns true. After a break the server starts from the beginning. */
export function listen(path, { onMessage, onConnection }, wait = RETRY_MS[0]) {
  const socket = new WebSocket(location.origin.replace("http", "ws") + address(path));
  socket.onopen = () => onConnection(true);
  socket.onmessage = ({ data }) => {
    if (!onMessage(JSON.parse(data))) return;
    socket.onclose = null;
    socket.close();
  };
  const since = performance.now();
  socket.onclose = () => {
    onConnection(false);
    const pause = performance.now() - since > RETRY_MS[1] ? RETRY_MS[0] : wait;
    const again = () => listen(path, { onMessage, onConnection }, Math.min(2 * pause, RETRY_MS[1]));
    setTimeout(again, pause * (1 + Math.random() / 2));
  };
}
