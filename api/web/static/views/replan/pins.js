// Pins: the planner fixes an operation's station, its unit, its operator, or when it starts.

import { action, toast } from "../../app/feedback.js";
import { choiceField, fieldGrid, openDialog } from "../../app/forms.js";
import { keyOf } from "../../charts/gantt/model.js";
import { h } from "../../lib/dom.js";
import { placeOf } from "../../lib/words.js";

/** Without a `start` and a `unit`, it fixes only the station. */
export function pin(source, { job, step, station, start, unit }) {
  return report(source, { job, step, station, start, unit });
}

async function report(source, pinned) {
  await source.report({ type: "pinned", ...pinned });
  toast(`${pinned.job}${pinWords(pinned, source.clock)}.`);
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

/** For work that needs somebody, a button that gives it to one person, at whatever time. */
export function operatorButton(source, { job, step, planned, pin: existing }) {
  const { stations, operators } = source.board;
  const { station } = planned;
  const skilled = operators.filter((each) => each.skills.includes(station)).map(({ id }) => [id, id]);
  const needsNobody = stations.find(({ id }) => id === station)?.attended === "none";
  if (existing || needsNobody || skilled.length < 2) return null;
  function ask() {
    const who = choiceField("Operator", skilled, { value: planned.operator });
    const pinned = () => ({ job: job.id, step, station, operator: who.value() });
    openDialog({
      title: `Who does ${job.id} at ${placeOf(planned)}?`,
      body: fieldGrid({ who }),
      submit: "Pin it",
      onSubmit: () => report(source, pinned()),
    });
  }
  return h("button", { onclick: ask }, "Choose its operator");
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
