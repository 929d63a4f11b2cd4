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

/** Begun work is drawn as frozen, and so is the waiting work that the service names as `frozen`. */
export function liveLayers(board, plan, frozen = board.frozen) {
  const { now, actuals, under_way: underWay } = board;
  const begun = new Map([...actuals, ...underWay].map((each) => [keyOf(each), each]));
  const cancelled = new Set(board.jobs.filter((job) => job.status === "cancelled").map((job) => job.id));
  const planned = (plan?.operations ?? []).filter(
    (each) => begun.has(keyOf(each)) || !cancelled.has(each.job),
  );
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
