// Play, pause, step and scrub through a story.

import { fill, h } from "../../lib/dom.js";
import { countBy } from "./story.js";

// Seconds in which a story of a thousand operations plays. A longer one takes longer, so that it can be followed.
const PACES = [
  [240, "Slow"],
  [60, "Normal"],
  [15, "Fast"],
];
const FRAME_TIME = 80;
const MARKED = new Set(["breakdown", "operator_absent", "job_cancelled", "due_changed"]);

export class Player {
  time = 0;
  #timer = 0;

  constructor(story, clock, onTime, signal) {
    Object.assign(this, { story, clock, onTime });
    this.button = h(
      "button.primary.play",
      { onclick: () => (this.#timer ? this.pause() : this.play()) },
      "Play",
    );
    this.slider = h("input", { type: "range", max: story.end, value: 0, "aria-label": "Moment" });
    this.slider.addEventListener("input", () => this.jump(Number(this.slider.value)));
    this.slider.addEventListener("keydown", (event) => this.#onKey(event));
    this.words = h("strong.moment");
    const paces = PACES.map(([value, name]) => h("option", { value, selected: name === "Normal" }, name));
    this.pace = h("select", { "aria-label": "Speed" }, paces);
    const stepper = (text, label, by) =>
      h("button", { "aria-label": label, title: label, onclick: () => this.step(by) }, text);
    const mark = ({ at, words }) =>
      h("span.mark", { title: words, style: { left: `${(100 * at) / (story.end || 1)}%` } });
    this.element = h(
      ".card.player",
      this.button,
      h(".joined", stepper("‹", "Previous event", -1), stepper("›", "Next event", 1)),
      h(".scrubber", story.notable.filter((each) => MARKED.has(each.type)).map(mark), this.slider),
      this.words,
      this.pace,
    );
    signal.addEventListener("abort", () => this.pause());
  }

  play() {
    if (this.time >= this.story.end) this.#go(0);
    let last = performance.now();
    fill(this.button, "Pause");
    this.#timer = setInterval(() => {
      const seconds = (performance.now() - last) / 1000;
      last = performance.now();
      this.#go(this.#pastClosed(this.time + seconds * this.#speed()));
      if (this.time >= this.story.end) this.pause();
    }, FRAME_TIME);
  }

  pause() {
    clearInterval(this.#timer);
    this.#timer = 0;
    fill(this.button, "Play");
  }

  jump(time) {
    this.pause();
    this.#go(time);
  }

  /** To the next or the previous moment at which something notable happened. */
  step(by) {
    const { notable, end } = this.story;
    const now = Math.floor(this.time);
    this.jump(
      by > 0
        ? (notable[countBy(notable, now)]?.at ?? end)
        : (notable[countBy(notable, now - 1) - 1]?.at ?? 0),
    );
  }

  /** A slider's own arrow keys would move by one unit of a whole day. */
  #onKey(event) {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!by) return;
    event.preventDefault();
    this.step(by);
  }

  /** In the shop's time for each second. */
  #speed() {
    const { end, closed, board } = this.story;
    const open = closed.reduce((left, [a, b]) => left - Math.max(0, Math.min(b, end) - a), end);
    return Math.max(1, open) / (this.pace.value * Math.max(0.2, board.actuals.length / 1000));
  }

  #pastClosed(time) {
    return this.story.closed.find(([begin, end]) => begin < time && time < end)?.[1] ?? time;
  }

  #go(time) {
    this.time = Math.min(time, this.story.end);
    const whole = Math.floor(this.time);
    this.slider.value = whole;
    this.slider.ariaValueText = this.words.textContent = this.clock.moment(whole);
    this.onTime(whole);
  }
}
