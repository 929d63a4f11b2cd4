// The panel of one job: when it is done, its chance of being on time, why, and what can be done about it.

import { get } from "../../app/api.js";
import { loaded } from "../../app/feedback.js";
import { may } from "../../app/session.js";
import { holdTags, jobLine } from "../../charts/gantt/tip.js";
import { fill, h } from "../../lib/dom.js";
import { operatorsOf } from "../../lib/operators.js";
import { facts, tag } from "../../lib/parts.js";
import { lotOf, supplyTags } from "../../lib/supply.js";
import { piecesOf, placeOf } from "../../lib/words.js";
import { openCancellation, openDueDate, openJobChange } from "../replan/disturbances.js";
import { operatorButton, pinButton, stationButtons } from "../replan/pins.js";
import { chanceOf } from "./chance.js";
import { explanation } from "./why.js";

export class JobPanel {
  element = h("aside.card.panel", { hidden: true, "aria-label": "Job" });
  #head = h(".stack");
  #chance = h(".stack");
  #why = h(".stack");

  constructor(source, signal, onClose) {
    Object.assign(this, { source, signal, onClose });
    fill(this.element, this.#head, this.#chance, this.#why);
    this.element.addEventListener("keydown", (event) => event.key === "Escape" && onClose());
  }

  show(job, bar) {
    this.#drawHead(job, bar);
    if (job && job.id !== this.analysed) this.#analyse(job);
    this.analysed = job?.id;
  }

  /** Follow the chart's new data. The slow analyses are made again only for a new plan or due date. */
  update(gantt) {
    const [job, before] = [gantt.selected, this.job];
    this.#drawHead(
      job,
      gantt.bars.find((bar) => bar.key === this.bar?.key),
    );
    const isNew =
      this.version !== this.source.board.version ||
      job?.due !== before?.due ||
      job?.quantity !== before?.quantity ||
      job?.status !== before?.status;
    if (job && isNew) this.#analyse(job);
  }

  #drawHead(job, bar) {
    Object.assign(this, { job, bar });
    this.element.hidden = !job;
    if (!job) return;
    const { source } = this;
    const { clock } = source;
    const people = operatorsOf(bar?.actual) || operatorsOf(bar?.planned);
    const tags = [...supplyTags(job), ...holdTags(job, clock)];
    const close = h("button.close", { "aria-label": "Close", onclick: this.onClose }, "×");
    fill(
      this.#head,
      h(
        "header.panel-head",
        h("div", h("h2", job.id), h("p.quiet", jobLine(job))),
        verdict(job, clock),
        close,
      ),
      tags.length > 0 && h("p.tags", tags),
      facts([
        ["Released", clock.moment(job.release)],
        [job.promised ? "Promised" : "Due", job.due != null && clock.moment(job.due)],
        [job.status === "done" ? "Done" : "Expected end", job.end != null && clock.moment(job.end)],
        ["Rework may add", job.rework && `${clock.duration(job.rework)} on average`],
        ...progressFacts(source, job),
        ["Operator", people && `${people}, at ${placeOf(bar)}`],
        ["Weight", job.weight !== 1 && String(job.weight)],
        ["After", job.after.join(", ")],
        ...Object.entries(job.notes),
      ]),
      isOpen(job) &&
        may("planner") &&
        source.isLive &&
        h(
          ".tools.small",
          bar?.planned && !bar.actual && pinButton(source, bar.planned, bar.pin, `Pin at ${placeOf(bar)}`),
          bar && stationButtons(source, bar),
          bar?.planned && !bar.actual && operatorButton(source, bar),
          h("button", { onclick: () => openDueDate(source, job) }, "Due date"),
          h("button", { onclick: () => openJobChange(source, job) }, "Change"),
          h("button", { onclick: () => openCancellation(source, job) }, "Cancel job"),
        ),
    );
  }

  #analyse(job) {
    const { source, signal } = this;
    this.version = source.board.version;
    async function why() {
      return explanation(await get(`${source.path}/why-late`, { job: job.id }, signal), source.clock);
    }
    const canSimulate = source.isLive && isOpen(job) && may("planner");
    fill(this.#chance, canSimulate && loaded(() => chanceOf(source, job, signal), "Simulating its chance"));
    fill(this.#why, job.status !== "cancelled" && loaded(why, "Tracing its way"));
  }
}

/** A short job that has not begun has no bar, and so no panel. */
export function shortJobTools(source, job) {
  if (!(source.isLive && may("planner") && job.short.length)) return null;
  return [
    h("button.link", { onclick: () => openJobChange(source, job) }, "Change"),
    " · ",
    h("button.link", { onclick: () => openCancellation(source, job) }, "Cancel job"),
  ];
}

function progressFacts({ board, clock }, job) {
  const own = (work) => work.filter((each) => each.job === job.id);
  const done = (each) => each.pieces > 0 && `${piecesOf(each.pieces, lotOf({ ...job, ...each }))} done`;
  const who = (each) => (each.awaits_operator ? "waits for an operator" : each.held_by);
  const line = (each, ...more) => [`At ${placeOf(each)}`, done(each), ...more].filter(Boolean).join(", ");
  return [
    ...own(board.under_way).map((each) => ["Under way", line(each, who(each))]),
    ...own(board.paused).map((each) => ["Paused", line(each, `${clock.duration(each.left)} left`)]),
  ];
}

function isOpen({ status }) {
  return status === "waiting" || status === "in_progress";
}

function verdict(job, clock) {
  if (job.status === "cancelled") return tag("Cancelled");
  if (job.status === "lost") return tag("Lost", "bad");
  if (job.short.length) return tag("Short", "bad");
  if (job.due == null) return tag("No due date");
  if (job.late && !job.tardiness) return tag("Cannot be on time", "bad");
  return job.tardiness ? tag(`${clock.duration(job.tardiness)} late`, "bad") : tag("On time", "good");
}
