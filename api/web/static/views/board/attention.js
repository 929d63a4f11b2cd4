// Why the published plan should be made again. Small slips are the way of every floor, and are no reason.

import { beginOf, keyOf } from "../../charts/gantt/model.js";
import { some } from "../../lib/words.js";

// The floor is behind when work is overdue by this many mean operations.
const TOLERANCE = 2;

export function reasonsToReplan(board, clock) {
  const { plan, unplanned } = board;
  if (!plan) return [];
  const left = unfinished(board);
  const hit = (outage) => left.some((each) => isOn(each, outage) && beginOf(each) < outage.to);
  const down = board.outages.filter(
    (outage) => outage.ongoing && outage.from >= plan.at && board.stale && hit(outage),
  );
  const byKey = new Map(left.map((each) => [keyOf(each), each]));
  const broken = board.pins.filter((pin) => byKey.has(keyOf(pin)) && !keeps(byKey.get(keyOf(pin)), pin));
  const behind = delayOf(board, left);
  return [
    down.length > 0 &&
      `Work is planned where it is down: ${some([...new Set(down.map((each) => each.station))])}.`,
    unplanned.length > 0 && `Not in the plan yet: ${some(unplanned)}.`,
    broken.length > 0 &&
      `The plan does not keep the pin of ${some(broken.map((pin) => `${pin.job} at ${pin.station}`))}.`,
    behind > TOLERANCE * meanLength(left) && `The floor is ${clock.duration(behind)} behind the plan.`,
  ].filter(Boolean);
}

function unfinished({ plan, actuals, jobs }) {
  const done = new Set(actuals.map(keyOf));
  const cancelled = new Set(jobs.filter((job) => job.status === "cancelled").map((job) => job.id));
  return plan.operations.filter((each) => !done.has(keyOf(each)) && !cancelled.has(each.job));
}

function isOn(operation, { station, unit }) {
  return operation.station === station && operation.unit === unit;
}

function keeps(operation, { start, unit }) {
  return (start ?? operation.start) === operation.start && (unit ?? operation.unit) === operation.unit;
}

/** The longest open time for which an operation has been overdue. */
function delayOf({ now, stations }, operations) {
  const units = new Map(stations.map((station) => [station.id, station.units]));
  const overdue = ({ station, unit, end }) =>
    now - end - within(units.get(station)[unit - 1].closed, end, now);
  return operations.filter((each) => each.end < now).reduce((most, each) => Math.max(most, overdue(each)), 0);
}

function meanLength(operations) {
  const length = (each) => each.end - beginOf(each) - within(each.pauses, beginOf(each), each.end);
  return operations.reduce((sum, each) => sum + length(each), 0) / Math.max(1, operations.length);
}

/** How much of [begin, end] the spans cover. */
function within(spans, begin, end) {
  return spans.reduce((sum, [a, b]) => sum + Math.max(0, Math.min(b, end) - Math.max(a, begin)), 0);
}
