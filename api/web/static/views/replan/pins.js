// Pins: the planner fixes an operation's station, its unit, its operator, or when it starts.

import { action, toast } from "../../app/feedback.js";
import { keyOf } from "../../charts/gantt/model.js";
import { h } from "../../lib/dom.js";
import { placeOf } from "../../lib/words.js";

/** Without a `start` and a `unit`, it fixes only the station. */
export async function pin(source, { job, step, station, start, unit }) {
  await source.report({ type: "pinned", job, step, station, start, unit });
  toast(`${job}${pinWords({ step, station, start, unit }, source.clock)}.`);
}

async function unpin(source, { job, step, station }) {
  await source.report({ type: "unpinned", job, step, station });
  toast(`${job} at ${placeOf({ step, station })} may move again.`);
}

function pinWords({ start, unit, operator, ...place }, clock) {
  const fixed = start == null ? unit && `unit ${unit}` : clock.moment(start);
  return ` is pinned at ${placeOf(place)}${fixed ? ` to ${fixed}` : ""}${operator ? ` for ${operator}` : ""}`;
}

/** For a step that several stations can do, a button for each that keeps it there, at whatever time. */
export function stationButtons(source, { job, step, pin: existing }) {
  const stations = Object.hasOwn(job.alternatives, step) && !existing ? job.alternatives[step] : [];
  return stations.map((station) =>
    action("", `Only at ${station}`, () => pin(source, { job: job.id, step, station })),
  );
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
      const words = h("span", h("strong", each.job), pinWords(each, clock));
      return h(
        "li",
        words,
        action(".link", "Unpin", () => unpin(source, each)),
      );
    });
}
