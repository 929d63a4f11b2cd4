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
const MOST_KEPT = 50;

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
  const onError = (error) => fill(errors, errorNotice(error));
  const versions = new Fetched((version) => get(`${path}/plans/${version}`, {}, signal), redraw, onError);
  const boards = new Fetched((at) => get(`${path}/state`, { at }, signal), redraw, onError);
  let listed = null;

  function redraw() {
    const time = Math.floor(player.time);
    const plan = versions.nearest(story.versionAt(time)?.version);
    const then = boards.nearest(story.turningPointAt(time));
    gantt.show({ ...story.layersAt(time, plan, then), moved: movedIn(plan) });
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

/** Plans or boards, fetched one at a time as the player reaches them. */
class Fetched {
  #kept = new Map();
  #last = null;
  #isBusy = false;

  constructor(fetch, onLoad, onError) {
    Object.assign(this, { fetch, onLoad, onError });
  }

  /** The one with this key, or the one given last while that is on its way. */
  nearest(key) {
    if (key == null) return null;
    if (!this.#kept.has(key) && !this.#isBusy) this.#load(key).catch(this.onError);
    return (this.#last = this.#kept.get(key) ?? this.#last);
  }

  async #load(key) {
    this.#isBusy = true;
    const fetched = await this.fetch(key).finally(() => (this.#isBusy = false));
    if (this.#kept.size >= MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value);
    this.#kept.set(key, fetched);
    this.onLoad();
  }
}
