// Asking whom to train on what.

import { post } from "../../app/api.js";
import { choiceField, fieldGrid, form, numberField, valuesOf } from "../../app/forms.js";
import { policyField } from "../../app/policies.js";
import { withProgress } from "../../app/tasks.js";
import { fill, h } from "../../lib/dom.js";
import { card } from "../../lib/parts.js";
import { FIGURES, ranking } from "../../panels/training.js";

/** `at` is the field of the moment to start from. */
export function trainingCard(source, at) {
  const fields = {
    by: choiceField("To improve", [["", "Tardiness, if any"], ...Object.entries(FIGURES)]),
    policy: policyField("Under the policy", { value: "edd" }),
    replications: numberField("Replications to confirm", { min: 1, placeholder: "20 to 100" }),
    at,
  };
  const [status, answer] = [h(".stack"), h("div")];
  async function run() {
    fill(answer);
    const started = post(`${source.path}/training`, valuesOf(fields));
    fill(answer, ranking(await withProgress(status, "Trying each lesson", started), source));
  }
  const note = "Each operator is tried with each station that they lack, and the best again on fresh days.";
  const row = h(".inline-form", fieldGrid(fields), h("button.primary", "Rank the lessons"));
  return form("", run, status, card("Whom should we train on what?", { note }, row, status, answer));
}
