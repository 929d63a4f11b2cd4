// What the Gantt chart draws of a live shop: a plan, with the floor's work laid over it.

import { keyOf } from "../../charts/gantt/model.js";

/** Work under way, as far as it has got by `now`. */
export function soFar(operations, now) {
  return operations.map((each) => ({
    ...each,
    start: Math.min(each.start, now),
    end: Math.min(each.end, now),
    isUnderWay: true,
  }));
}

/** The ids of the jobs whose planned work will not begin. */
export function haltedJobs({ jobs }) {
  const isHalted = ({ status, short }) => status === "cancelled" || status === "lost" || short.length > 0;
  return new Set(jobs.filter(isHalted).map((job) => job.id));
}

/** Begun work is drawn as frozen, and so is the waiting work that the service names as `frozen`. */
export function liveLayers(board, plan, frozen = board.frozen) {
  const { now, actuals, under_way: underWay } = board;
  const begun = new Map([...actuals, ...underWay].map((each) => [keyOf(each), each]));
  const halted = haltedJobs(board);
  const planned = (plan?.operations ?? []).filter((each) => begun.has(keyOf(each)) || !halted.has(each.job));
  return {
    board,
    now,
    forecast: plan?.forecast,
    operations: planned,
    actuals: [...actuals, ...soFar(underWay, now)],
    frozen: new Set([...begun.keys(), ...frozen.map(keyOf)]),
  };
}

/** The old start of each operation that takes another place in its station's order. */
export function movedIn(plan) {
  const moves = (plan?.changes?.moves ?? []).filter((move) => move.resequenced);
  return new Map(moves.map((move) => [keyOf(move), move.old_start]));
}
