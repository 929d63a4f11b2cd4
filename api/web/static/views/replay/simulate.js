// Asking for a simulated run of a shop, or of a run's scenario once more.

import { get, post } from "../../app/api.js";
import { choiceField, fieldGrid, numberField, openDialog, valuesOf } from "../../app/forms.js";
import { policyField } from "../../app/policies.js";
import { withProgress } from "../../app/tasks.js";
import { h } from "../../lib/dom.js";

const DAYS = [
  ["scenario", "The scenario, with its scripted events"],
  ["history", "The jobs and faults reported so far"],
];

export function openSimulation(source) {
  const fields = {
    policy: policyField("Policy"),
    seed: numberField("Seed", { value: 0, min: 0, required: true, hint: "Another seed is another day." }),
  };
  const day = choiceField("What to play", DAYS);
  const progress = h(".stack");
  async function onSubmit() {
    const what =
      day.value() === "history"
        ? { shop: source.board.id }
        : { scenario: await get(`${source.path}/scenario`) };
    const { run } = await withProgress(
      progress,
      "Simulating",
      post("runs", { ...what, ...valuesOf(fields) }),
      closing,
    );
    location.hash = `#/runs/${run}/replay`;
  }
  const closing = openDialog({
    title: "Simulate a run",
    note: "The twin plays the jobs through, with noisy times and breakdowns. The shop is not touched.",
    body: [source.isLive && day.element, fieldGrid(fields), progress],
    submit: "Simulate",
    onSubmit,
  });
}
