// A shop's server-sent events. They are read by fetch, because an EventSource cannot carry a token.

import { request } from "./api.js";

const RETRY_AFTER = 2000;

/** Calls `onNews` for every message, the greeting of each new connection too, until `signal` aborts. */
export async function followStream(path, { onNews, onConnection, signal }) {
  while (!signal.aborted) {
    await inView();
    // A browser has six connections to a server, so a tab that nobody sees gives its own back.
    const hidden = new AbortController();
    document.addEventListener("visibilitychange", () => hidden.abort(), {
      once: true,
      signal: hidden.signal,
    });
    const either = AbortSignal.any([signal, hidden.signal]);
    await read(path, either, onNews, () => onConnection(true)).catch(() => {});
    if (either.aborted) continue;
    hidden.abort();
    onConnection(false);
    await new Promise((resolve) => setTimeout(resolve, RETRY_AFTER));
  }
}

async function read(path, signal, onNews, onOpen) {
  const { body } = await request("GET", path, { signal });
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  onOpen();
  for (let rest = "", chunk; !(chunk = await reader.read()).done;) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    if (lines.some((line) => line.startsWith("data:"))) onNews();
  }
}

function inView() {
  if (!document.hidden) return null;
  return new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
}
