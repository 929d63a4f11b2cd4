// Pins: the planner fixes when an operation starts, and on which unit.

import { action, toast } from "../../app/feedback.js";
import { keyOf } from "../../charts/gantt/model.js";
import { h } from "../../lib/dom.js";

export async function pin(source, { job, station, start, unit }) {
  await source.report({ type: "pinned", job, station, start, unit });
  toast(`${job} is pinned at ${station} to ${source.clock.moment(start)}.`);
}

async function unpin(source, { job, station }) {
  await source.report({ type: "unpinned", job, station });
  toast(`${job} at ${station} may move again.`);
}

/** Pins the operation where it is, or takes away the pin that it has. */
export function pinButton(source, operation, existing, label) {
  if (existing) return action("", "Unpin", () => unpin(source, existing));
  return operation.start >= source.board.now && action("", label, () => pin(source, operation));
}

export function pinLines(source) {
  const { board, clock } = source;
  const begun = new Set([...board.actuals, ...board.under_way].map(keyOf));
  return board.pins
    .filter((each) => !begun.has(keyOf(each)))
    .map((each) => {
      const fixed = each.start == null ? `unit ${each.unit}` : clock.moment(each.start);
      const words = h("span", h("strong", each.job), ` is pinned at ${each.station} to ${fixed}`);
      return h(
        "li",
        words,
        action(".link", "Unpin", () => unpin(source, each)),
      );
    });
}
