// Saying what came of work that can fail, or that gives parts.

import { fieldGrid, numberField, openDialog } from "../../app/forms.js";
import { lotOf } from "../../lib/supply.js";
import { count } from "../../lib/words.js";

export function hasOutcome({ can_fail: canFail, gives = {} }) {
  return canFail || Object.keys(gives).length > 0;
}

/** `report` is given the finish's `scrapped`, `reworked` and `gave`. */
export function openFinish(work, report) {
  const whole = { min: 0, step: 1 };
  const failed = { ...whole, value: 0, max: lotOf(work), required: true };
  const scrapped = numberField("Scrapped", { ...failed, hint: "Lost for good." });
  const reworked = numberField("To rework", failed);
  // Left empty, the yield is marked as inferred. A number offered here would pass for one that was counted.
  const gives = Object.entries(work.gives).map(([part, expected]) => [
    part,
    numberField(`${part} ${work.kind === "return" ? "recovered" : "made"}`, {
      ...whole,
      hint: `The plan counts on ${expected}.`,
    }),
  ]);
  const isCounted = () => gives.some(([, field]) => field.value() !== undefined);
  const body = fieldGrid([...gives.map(([, field]) => field), scrapped, reworked]);
  body.addEventListener("input", () => gives.forEach(([, field]) => (field.input.required = isCounted())));
  function onSubmit() {
    const gave = isCounted()
      ? Object.fromEntries(gives.map(([part, field]) => [part, field.value()]))
      : undefined;
    return report({ scrapped: scrapped.value(), reworked: reworked.value(), gave });
  }
  const uncounted = gives.length ? " If nobody counted the parts, leave them empty." : "";
  const note = `${count(lotOf(work), "piece")}.${uncounted}`;
  openDialog({ title: `What came of ${work.job}?`, note, body, submit: "Report it", onSubmit });
}
