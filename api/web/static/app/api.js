// Talking to the service. Addresses are relative, so the page also works under a proxy's prefix.

import { h } from "../lib/dom.js";
import { forgetToken, token } from "./session.js";

export const NO_ANSWER = "The service does not answer. Is it running?";

/** A refusal by the service, with the `faults` that it names: each has a place and a cause. */
export class Problem extends Error {
  constructor({ status = 0, title, detail, errors = [] }) {
    super(detail || title);
    Object.assign(this, { status, faults: errors });
  }
}

/** A file goes as it is, any other body as JSON. The query repeats a list's values, and leaves out empty ones. */
export async function request(method, path, { query = {}, body, signal } = {}) {
  const given = new URLSearchParams(
    Object.entries(query)
      .flatMap(([name, value]) => [value].flat().map((each) => [name, each]))
      .filter(([, value]) => value != null && value !== ""),
  );
  const headers = token() ? { Authorization: `Bearer ${token()}` } : {};
  const isFile = body instanceof Blob;
  if (body !== undefined) headers["Content-Type"] = isFile ? "application/octet-stream" : "application/json";
  const options = { method, headers, signal, body: isFile ? body : JSON.stringify(body), cache: "no-store" };
  const response = await fetch(`v1/${path}${given.size ? `?${given}` : ""}`, options).catch((error) => {
    throw signal?.aborted ? error : new Problem({ detail: NO_ANSWER });
  });
  if (response.ok) return response;
  if (response.status === 401 && path !== "session") forgetToken();
  const unexplained = { detail: `The service answered ${response.status} ${response.statusText}.` };
  throw new Problem({ ...(await response.json().catch(() => unexplained)), status: response.status });
}

export async function send(method, path, options) {
  return (await request(method, path, options)).json();
}

export function get(path, query, signal) {
  return send("GET", path, { query, signal });
}

export function post(path, body, query) {
  return send("POST", path, { body, query });
}

/** Every page of a list from `after` on. Its name is the last part of its path. */
export async function getAll(path, after, signal) {
  const items = [];
  while (after !== null) {
    const page = await get(path, { after, limit: 10000 }, signal);
    items.push(...page[path.split("/").pop()]);
    after = page.next;
  }
  return items;
}

/** A link cannot carry the token, so the file is fetched and then handed to the browser. */
export async function download(path, query, filename) {
  save(await (await request("GET", path, { query })).blob(), filename);
}

export function save(blob, filename) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
