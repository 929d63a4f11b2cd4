// Replay: the shop at any moment of its history, with each event and what it did to the plan.

import { get, getAll } from "../../app/api.js";
import { empty, errorNotice } from "../../app/feedback.js";
import { checkField } from "../../app/forms.js";
import { may } from "../../app/session.js";
import { heading } from "../../app/top.js";
import { Gantt } from "../../charts/gantt/chart.js";
import { fill, h } from "../../lib/dom.js";
import { count } from "../../lib/words.js";
import { movedIn } from "../board/layers.js";
import { Player } from "./player.js";
import { openSimulation } from "./simulate.js";
import { Story, countBy } from "./story.js";

const HAPPENINGS_SHOWN = 40;
// Of a longer history, only the latest part is fetched.
const [MOST_EVENTS, MOST_PLANS] = [100_000, 10_000];
const PLANS_KEPT = 50;

export async function draw(source, signal) {
  const { board, clock, path } = source;
  const simulate = (look) =>
    may("planner") && h(`button${look}`, { onclick: () => openSimulation(source) }, "Simulate a run");
  const [events, plans] = await Promise.all([
    getAll(`${path}/events`, Math.max(0, board.seq - MOST_EVENTS), signal),
    getAll(`${path}/plans`, Math.max(0, board.version - MOST_PLANS), signal),
  ]);
  const story = new Story(board, events, plans, clock);
  if (!story.end) {
    const words =
      "Once the floor reports its work, you can play it back here. A simulated run shows how the day may go.";
    return h(".stack", heading("Replay"), empty("Nothing has happened yet", words, simulate(".primary")));
  }
  const [gantt, list, errors] = [new Gantt(), h("ol.happenings"), h(".stack")];
  const everything = checkField("Every start and finish", false);
  const player = new Player(story, clock, redraw, signal);
  const versions = new Versions(path, signal, redraw, (error) => fill(errors, errorNotice(error)));
  let listed = null;

  function redraw() {
    const time = Math.floor(player.time);
    const plan = versions.nearest(story.versionAt(time));
    gantt.show({ ...story.layersAt(time, plan), moved: movedIn(plan) });
    gantt.keepNowInView();
    const happenings = everything.value() ? story.happenings : story.notable;
    const past = countBy(happenings, time);
    if (listed === `${happenings.length} ${past}`) return;
    listed = `${happenings.length} ${past}`;
    fill(
      list,
      happenings
        .slice(Math.max(0, past - HAPPENINGS_SHOWN), past)
        .reverse()
        .map(line),
    );
  }

  function line({ at, type, words, detail }, index, shown) {
    const day = clock.hasDates && clock.day(at);
    const isNewDay = day && day !== clock.day(shown[index - 1]?.at ?? player.time);
    const content = [
      h("span.quiet", clock.timeOfDay(at)),
      h("span", h("span.what", words), detail && h("span.quiet", detail)),
    ];
    return h(
      "li",
      { class: type },
      isNewDay && h("h3", day),
      h("button", { onclick: () => player.jump(at) }, content),
    );
  }

  everything.input.addEventListener("change", redraw);
  player.jump(0);
  gantt.openAtNow(story.board.actuals.length);
  const note = plans.length
    ? `${count(plans.length, "plan")}. Left of the line is what happened; right of it, the plan of that moment.`
    : "No plan was made, so only what happened is drawn.";
  const side = h("aside.card.panel", { "aria-label": "Events" }, h("h2", "Events"), everything.element, list);
  return h(
    ".stack",
    heading("Replay", note, simulate("")),
    player.element,
    errors,
    h(".with-panel", gantt.element, side),
  );
}

/** Plan versions, fetched one at a time as the player reaches them. */
class Versions {
  #plans = new Map();
  #last = null;
  #isBusy = false;

  constructor(path, signal, onLoad, onError) {
    Object.assign(this, { path, signal, onLoad, onError });
  }

  /** The plan of this summary, or the one drawn last while it is on its way. */
  nearest(summary) {
    if (!summary) return null;
    if (!this.#plans.has(summary.version)) this.#load(summary.version);
    return (this.#last = this.#plans.get(summary.version) ?? this.#last);
  }

  async #load(version) {
    if (this.#isBusy) return;
    this.#isBusy = true;
    const plan = await get(`${this.path}/plans/${version}`, {}, this.signal).catch(this.onError);
    this.#isBusy = false;
    if (!plan?.operations) return;
    if (this.#plans.size >= PLANS_KEPT) this.#plans.delete(this.#plans.keys().next().value);
    this.#plans.set(version, plan);
    this.onLoad();
  }
}
