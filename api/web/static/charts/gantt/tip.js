// What the chart says of the thing under the pointer or the keyboard's cursor.

import { h } from "../../lib/dom.js";
import { facts, tag } from "../../lib/parts.js";
import { signed } from "../../lib/words.js";
import { beginOf } from "./model.js";

export function jobLine(job) {
  return `${job.kind === "return" ? "Return" : "Order"} · ${job.quantity > 1 ? `${job.quantity} × ` : ""}${job.product}`;
}

export function tipOf({ bar, outage }, { clock, moved, layerName }) {
  if (outage) return [h("strong", "Outage"), h("p", clock.span(...outage))];
  const { job, planned, actual } = bar;
  const length = (each) => clock.duration(each);
  const shift = (by) => ` (${signed(by, length)})`;
  const isDone = actual && !actual.isUnderWay;
  const before = moved?.get(bar.key);
  const marks = [
    job.lateness > 0 && tag(`${length(job.lateness)} late`, "bad"),
    job.status === "cancelled" && tag("Cancelled"),
    bar.frozen && tag("Frozen"),
    bar.pin && tag("Pinned"),
  ];
  return [
    h("strong", `${job.id} at ${bar.station}`),
    h("p.quiet", jobLine(job)),
    facts([
      [layerName, planned && clock.span(planned.start, planned.end)],
      ["Under way", actual?.isUnderWay && `since ${clock.moment(beginOf(actual), true)}`],
      [
        "Actual",
        isDone && clock.span(actual.start, actual.end) + (planned ? shift(actual.end - planned.end) : ""),
      ],
      ["Was", before != null && planned && clock.moment(before, true) + shift(planned.start - before)],
      ["Setup", planned?.setup > 0 && length(planned.setup)],
      ["Due", job.due != null && clock.moment(job.due)],
    ]),
    marks.some(Boolean) && h("p.tags", marks),
  ];
}
