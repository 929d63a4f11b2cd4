// The live shop or the stored run that is open, with its board kept up to date.

import { clockOf } from "../lib/clock.js";
import { Problem, get, post } from "./api.js";
import { followStream } from "./stream.js";

// A burst of events is one refresh, and a wall clock moves on without any.
const MERGE_WITHIN = 250;
// On a busy floor, a page rests this many times as long as its last refresh took.
const REST = 4;
const CLOCK_REFRESH = 30_000;

export class Source extends EventTarget {
  isConnected = true;
  /** What views keep while the user looks at another one. */
  kept = {};
  #closing = new AbortController();
  #asked = 0;
  #shown = 0;
  #isQueued = false;
  #pending = null;
  #took = 0;

  /** `path` is "shops/1" or "runs/2". */
  static async open(path, signal) {
    return new Source(path, await get(`${path}/state`, {}, signal));
  }

  constructor(path, board) {
    super();
    Object.assign(this, { path, board, clock: clockOf(board), isLive: board.live });
    if (this.isLive) this.#follow();
  }

  link(view) {
    return `#/${this.path}/${view}`;
  }

  /** Call `listener` now and after every change, until `signal` aborts. */
  watch(listener, signal) {
    this.addEventListener("change", () => listener(this.board), { signal });
    listener(this.board);
  }

  async refresh() {
    const [turn, began] = [++this.#asked, performance.now()];
    const board = await get(`${this.path}/state`);
    this.#took = Math.min(1000, performance.now() - began);
    if (turn < this.#shown) return;
    [this.#shown, this.board] = [turn, board];
    this.dispatchEvent(new Event("change"));
  }

  /** Store events, by default dated now, and give their ids. One that is set aside is an error. */
  async report(...events) {
    if (this.board.realtime) await this.refresh();
    const dated = events.map((event) => ({ ...event, at: event.at ?? this.board.now }));
    const { ids, set_aside: setAside } = await post(`${this.path}/events`, dated);
    await this.refresh().catch(() => {});
    if (setAside?.length) throw new Problem({ detail: `${setAside[0].cause}. It is listed under Doubts.` });
    return ids;
  }

  close() {
    this.#closing.abort();
  }

  #follow() {
    const { signal } = this.#closing;
    const onConnection = (isConnected) => {
      this.isConnected = isConnected;
      this.dispatchEvent(new Event("connection"));
    };
    followStream(`${this.path}/stream`, { onNews: () => this.#refreshSoon(), onConnection, signal });
    const timer = setInterval(
      () => this.board.realtime && !document.hidden && this.#refreshSoon(),
      CLOCK_REFRESH,
    );
    signal.addEventListener("abort", () => clearInterval(timer));
  }

  /** One at a time, so that a busy floor cannot pile requests up. A failed one waits for the next news. */
  #refreshSoon() {
    if (this.#isQueued) return;
    this.#isQueued = true;
    this.#pending = Promise.resolve(this.#pending)
      .then(() => new Promise((resolve) => setTimeout(resolve, Math.max(MERGE_WITHIN, REST * this.#took))))
      .then(() => {
        this.#isQueued = false;
        return this.refresh();
      })
      .catch(() => {});
  }
}
