// What the chart says of the thing under the pointer or the keyboard's cursor.

import { h } from "../../lib/dom.js";
import { markTags } from "../../lib/marks.js";
import { operatorsOf } from "../../lib/operators.js";
import { facts, tag } from "../../lib/parts.js";
import { amounts, outcomeOf, supplyTags } from "../../lib/supply.js";
import { piecesOf, placeOf, signed } from "../../lib/words.js";
import { beginOf, restingAfter } from "./model.js";

const NOTES_IN_A_TIP = 3;
const HOLDS = {
  job: ({ name }) => `Waits for job ${name}`,
  wait: ({ until }, clock) => `Rests until ${clock.moment(until)}`,
  part: ({ name, until }, clock) => `Waits for ${name}${until == null ? "" : `, due ${clock.moment(until)}`}`,
};

export function jobLine(job) {
  return `${job.kind === "return" ? "Return" : "Order"} · ${job.quantity > 1 ? `${job.quantity} × ` : ""}${job.product}`;
}

/** Tags that say which jobs and parts it waits for, and until when it rests. */
export function holdTags({ blockers = [] }, clock) {
  return blockers
    .filter(({ reason }) => reason in HOLDS)
    .map((each) => tag(HOLDS[each.reason](each, clock), "warn"));
}

export function tipOf({ bar: part, outage, row }, { clock, moved, layerName, rows }) {
  const { operator } = rows[row];
  if (outage)
    return [h("strong", operator ? `${operator} is absent` : "Outage"), h("p", clock.span(...outage))];
  const bar = part.whole ?? part;
  const [plannedFor, doneBy] = [operatorsOf(bar.planned), operatorsOf(bar.actual)];
  const { job, planned, actual } = bar;
  const length = (each) => clock.duration(each);
  const shift = (by) => ` (${signed(by, length)})`;
  const isDone = actual && !actual.isUnderWay;
  const resting = restingAfter(bar);
  const before = moved?.get(bar.key);
  const marks = [
    job.tardiness > 0 && tag(`${length(job.tardiness)} late`, "bad"),
    job.status === "cancelled" && tag("Cancelled"),
    ...supplyTags(job),
    bar.frozen && tag("Frozen"),
    bar.pin && tag("Pinned"),
    ...markTags(actual ?? planned),
    ...holdTags(job, clock),
  ];
  return [
    h("strong", `${job.id} at ${placeOf(bar)}`),
    h("p.quiet", jobLine(job)),
    facts([
      [layerName, planned && clock.span(planned.start, planned.end)],
      ["Under way", actual?.isUnderWay && `since ${clock.moment(beginOf(actual), true)}`],
      [
        "Actual",
        isDone && clock.span(actual.start, actual.end) + (planned ? shift(actual.end - planned.end) : ""),
      ],
      ["Operator", plannedFor || doneBy],
      ["Done by", plannedFor && doneBy !== plannedFor && doneBy],
      ["Pieces done", piecesOf(actual?.pieces, actual?.lot_size ?? job.quantity)],
      ["Pieces", !actual && planned?.pieces && String(planned.pieces)],
      ["Used", amounts(actual?.used)],
      ["Outcome", isDone && outcomeOf(actual)],
      ["Done at", actual && actual.station !== bar.station && actual.station],
      ["Was", before != null && planned && clock.moment(before, true) + shift(planned.start - before)],
      ["Setup", planned?.setup > 0 && length(planned.setup)],
      ["Wait", resting && `${length(resting.wait)}, until ${clock.moment(resting.end + resting.wait)}`],
      ["Due", job.due != null && clock.moment(job.due)],
      ...Object.entries(job.notes).slice(0, NOTES_IN_A_TIP),
    ]),
    marks.some(Boolean) && h("p.tags", marks),
  ];
}
