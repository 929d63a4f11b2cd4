// A history as a list of happenings in words, and the shop as it was at any moment of it.

import { beginOf, keyOf } from "../../charts/gantt/model.js";
import { amounts, outcomeOf } from "../../lib/supply.js";
import { count, placeOf, some } from "../../lib/words.js";
import { soFar } from "../board/layers.js";

const WORDS = {
  job_added: ({ job }) => `${job.kind === "return" ? "Return" : "Order"} ${job.id} comes in (${job.product})`,
  job_changed: ({ job, quantity }) => (quantity ? `${job} is now a lot of ${quantity}` : `${job} is changed`),
  job_cancelled: ({ job }) => `${job} is cancelled`,
  due_changed: ({ job, due }, clock) =>
    due == null ? `${job} has no due date now` : `${job} is now due ${clock.moment(due)}`,
  breakdown: ({ station }) => `${station} breaks down`,
  repaired: ({ station }) => `${station} is repaired`,
  operator_absent: ({ operator }) => `${operator} is absent`,
  operator_back: ({ operator }) => `${operator} is back`,
  parts_received: (event) => `${partsOf(event)} received`,
  stock_counted: (event) => `${partsOf(event)} counted`,
  parts_ordered: (event) => `${partsOf(event)} ordered`,
  delivery_moved: ({ part, quantity, due }, clock) => {
    const change = due == null ? "changed" : `now due ${clock.moment(due)}`;
    return `A delivery of ${part} is ${quantity === 0 ? "called off" : change}`;
  },
  pinned: (event) => `${event.job} is pinned at ${placeOf(event)}`,
  unpinned: (event) => `${event.job} is unpinned at ${placeOf(event)}`,
  shop_updated: () => "The shop's times or hours are updated",
  setup_started: (event) => `${placeOf(event)} sets up for ${event.job}`,
  operation_started: (event) => `${placeOf(event)} starts ${event.job}`,
  operation_finished: (event) =>
    [`${placeOf(event)} finishes ${event.job}`, outcomeOf(event)].filter(Boolean).join(": "),
  operation_paused: (event) => `${placeOf(event)} pauses ${event.job}`,
  operation_handed_over: (event) => `${event.job} at ${placeOf(event)} is handed over`,
  operation_progressed: (event) =>
    `${placeOf(event)} has done ${count(event.pieces, "piece")} of ${event.job}`,
};
const ROUTINE = new Set(["setup_started", "operation_started", "operation_progressed", "operation_finished"]);

function partsOf({ part, quantity }) {
  return amounts({ [part]: quantity });
}

export function eventWords(event, clock) {
  const words = WORDS[event.type]?.(event, clock) ?? event.type;
  return event.job && event.operator ? `${words} (${event.operator})` : words;
}

/** How many of `items`, which are in order of time, have happened by `time`. */
export function countBy(items, time) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].at <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Story {
  /** `board` is the shop at the end, and `plans` are the versions' summaries. */
  constructor(board, events, plans, clock) {
    this.board = board;
    this.closed = board.closed;
    this.events = events.filter((event) => !event.voided && event.type in WORDS).sort((a, b) => a.at - b.at);
    this.plans = plans.map((plan) => ({ ...plan, at: plan.at ?? 0 }));
    const told = this.events.map((event) => ({
      at: event.at,
      type: event.type,
      words: eventWords(event, clock),
    }));
    this.happenings = [...told, ...this.plans.map(planHappening)].sort((a, b) => a.at - b.at);
    this.notable = this.happenings.filter((each) => !ROUTINE.has(each.type));
    this.end = Math.max(board.now, this.happenings.at(-1)?.at ?? 0);
  }

  versionAt(time) {
    return this.plans[countBy(this.plans, time) - 1];
  }

  /** The time of the latest plan or disturbance by `time`. Only those change due dates, pins and forecasts. */
  turningPointAt(time) {
    return this.notable[countBy(this.notable, time) - 1]?.at ?? 0;
  }

  /**
   * What the Gantt chart draws at `time`: what has happened, and what `plan` expects after it.
   * `then` is the service's board of the latest turning point.
   */
  layersAt(time, plan, then) {
    const known = [...this.board.jobs, ...(then?.jobs ?? [])];
    const jobs = new Map(known.map((job) => [job.id, { ...job, blockers: [] }]));
    const complete = this.board.forecast.jobs.filter((each) => each.completion <= time);
    const begun = [...this.board.actuals, ...this.board.under_way].filter((each) => beginOf(each) <= time);
    const [done, underWay] = [
      begun.filter((each) => each.end <= time),
      soFar(
        begun.filter((each) => each.end > time),
        time,
      ),
    ];
    const drawn = new Map(underWay.map((each) => [keyOf(each), each]));
    for (const each of plan?.operations ?? []) {
      if (drawn.has(keyOf(each)) || jobs.get(each.job)?.status !== "cancelled") drawn.set(keyOf(each), each);
    }
    for (const each of done) drawn.set(keyOf(each), each);
    const outages = this.board.outages.filter((each) => each.from <= time);
    const absences = this.board.absences.filter((each) => each.planned || each.from <= time);
    return {
      board: { ...this.board, jobs: [...jobs.values()], outages, absences, pins: then?.pins ?? [] },
      forecast: { jobs: [...(then?.forecast.jobs ?? []), ...complete], short: then?.short },
      now: time,
      extent: [0, Math.max(1, this.end, this.board.plan?.makespan ?? 0)],
      operations: [...drawn.values()],
      actuals: [...done, ...underWay],
    };
  }
}

function planHappening({ at, version, changes }) {
  const effects = [
    changes.added > 0 && `${count(changes.added, "operation")} added`,
    changes.resequenced > 0 && `${changes.resequenced} reordered`,
    changes.moved > changes.resequenced && `${changes.moved - changes.resequenced} shifted`,
    changes.reassigned > 0 && `${changes.reassigned} with another operator`,
    changes.removed > 0 && `${changes.removed} dropped`,
    changes.newly_late.length > 0 && `now late: ${some(changes.newly_late, 3)}`,
    changes.no_longer_late.length > 0 && `saved: ${some(changes.no_longer_late, 3)}`,
  ].filter(Boolean);
  const detail = effects.join(", ") || (version > 1 ? "nothing moves" : "");
  return { at, type: "plan", words: version > 1 ? `Plan ${version}` : "The first plan", detail };
}
