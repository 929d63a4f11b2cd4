// A history as a list of happenings in words, and the shop as it was at any moment of it.

import { beginOf, keyOf, shopClosed } from "../../charts/gantt/model.js";
import { count, some } from "../../lib/words.js";
import { soFar } from "../board/layers.js";

const WORDS = {
  job_added: ({ job }) => `${job.kind === "return" ? "Return" : "Order"} ${job.id} comes in (${job.product})`,
  job_cancelled: ({ job }) => `${job} is cancelled`,
  due_changed: ({ job, due }, clock) =>
    due == null ? `${job} has no due date now` : `${job} is now due ${clock.moment(due)}`,
  breakdown: ({ station }) => `${station} breaks down`,
  repaired: ({ station }) => `${station} is repaired`,
  pinned: ({ job, station }) => `${job} is pinned at ${station}`,
  unpinned: ({ job, station }) => `${job} is unpinned at ${station}`,
  shop_updated: () => "The shop's times or hours are updated",
  setup_started: ({ job, station }) => `${station} sets up for ${job}`,
  operation_started: ({ job, station }) => `${station} starts ${job}`,
  operation_finished: ({ job, station }) => `${station} finishes ${job}`,
};
const ROUTINE = new Set(["setup_started", "operation_started", "operation_finished"]);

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
    this.closed = shopClosed(board);
    this.events = events.filter((event) => !event.voided && event.type in WORDS).sort((a, b) => a.at - b.at);
    this.plans = plans.map((plan) => ({ ...plan, at: plan.at ?? 0 }));
    const told = this.events.map((event) => ({
      at: event.at,
      type: event.type,
      words: WORDS[event.type](event, clock),
    }));
    this.happenings = [...told, ...this.plans.map(planHappening)].sort((a, b) => a.at - b.at);
    this.notable = this.happenings.filter((each) => !ROUTINE.has(each.type));
    this.end = Math.max(board.now, this.happenings.at(-1)?.at ?? 0);
    this.news = this.events.filter((event) => !ROUTINE.has(event.type));
  }

  versionAt(time) {
    return this.plans[countBy(this.plans, time) - 1];
  }

  /** What the Gantt chart draws at `time`: what has happened, and what `plan` expects after it. */
  layersAt(time, plan) {
    const jobs = this.#jobsAt(time);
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
    return {
      board: { ...this.board, jobs: [...jobs.values()], outages, pins: [] },
      now: time,
      extent: [0, Math.max(1, this.end, this.board.plan?.makespan ?? 0)],
      operations: [...drawn.values()],
      actuals: [...done, ...underWay],
    };
  }

  /** The jobs with the due dates and cancellations of that moment, not those of the end. */
  #jobsAt(time) {
    const jobs = new Map(this.board.jobs.map((job) => [job.id, { ...job, status: "waiting" }]));
    for (const event of this.news.slice(0, countBy(this.news, time))) {
      const job = jobs.get(event.job?.id ?? event.job) ?? {};
      if (event.type === "job_added") job.due = event.job.due ?? null;
      if (event.type === "due_changed") job.due = event.due ?? null;
      if (event.type === "job_cancelled") job.status = "cancelled";
    }
    return jobs;
  }
}

function planHappening({ at, version, changes }) {
  const effects = [
    changes.added > 0 && `${count(changes.added, "operation")} added`,
    changes.resequenced > 0 && `${changes.resequenced} reordered`,
    changes.moved > changes.resequenced && `${changes.moved - changes.resequenced} shifted`,
    changes.removed > 0 && `${changes.removed} dropped`,
    changes.newly_late.length > 0 && `now late: ${some(changes.newly_late, 3)}`,
    changes.no_longer_late.length > 0 && `saved: ${some(changes.no_longer_late, 3)}`,
  ].filter(Boolean);
  const detail = effects.join(", ") || (version > 1 ? "nothing moves" : "");
  return { at, type: "plan", words: version > 1 ? `Plan ${version}` : "The first plan", detail };
}
