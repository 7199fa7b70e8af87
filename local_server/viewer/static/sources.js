// Where a page's data comes from: the file itself, a request, or a WebSocket.

const RETRY_MS = [1000, 15000];

export const isSelfContained = () => document.getElementById("data").textContent !== "";

export function ownData() {
  const text = atob(document.getElementById("data").textContent);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n); // far quicker than `map`
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"))).json();
}

export async function ask(path) {
  const response = await fetch(path).catch(() => null);
  if (!response?.ok) throw new Error((await response?.text()) ?? "The server cannot be reached.");
  return response.json();
}

/** Listens until `onMessage` returns true. After a break the server starts from the beginning. */
export function listen(path, { onMessage, onConnection }, wait = RETRY_MS[0]) {
  const socket = new WebSocket(location.origin.replace("http", "ws") + path);
  socket.onopen = () => onConnection(true);
  socket.onmessage = ({ data }) => {
    if (onMessage(JSON.parse(data))) socket.onclose = null;
  };
  const since = performance.now();
  socket.onclose = () => {
    onConnection(false);
    const pause = performance.now() - since > RETRY_MS[1] ? RETRY_MS[0] : wait;
    const again = () => listen(path, { onMessage, onConnection }, Math.min(2 * pause, RETRY_MS[1]));
    setTimeout(again, pause * (1 + Math.random() / 2));
  };
}
