// Bringing a running shop in step with an order list or a workbook. The service compares, and stores.

import { Problem, send } from "../../app/api.js";
import { loading, toast } from "../../app/feedback.js";
import { checkField, openDialog } from "../../app/forms.js";
import { SCENARIO_FILES, readingFaults } from "../../app/reading.js";
import { fill, h } from "../../lib/dom.js";
import { count } from "../../lib/words.js";
import { jobChanges, workshopChanges } from "./differences.js";

export const UPDATE_FILES = `.csv,.tsv,${SCENARIO_FILES}`;

export function openUpdate(source, file) {
  const body = h(".stack.update");
  // The dialog lists what would be cancelled, so the planner judges whether the list is whole.
  const query = { filename: file.name, missing: "keep", workshop: "new", force: true };
  let [isRead, turns] = [false, 0];
  const put = (more) => send("PUT", `${source.path}/jobs`, { body: file, query: { ...query, ...more } });

  async function compare(choices) {
    const turn = ++turns;
    Object.assign(query, choices);
    if (!isRead) fill(body, loading(`Reading ${file.name}`));
    isRead = false;
    try {
      const outcome = await put({ dry_run: true });
      if (turn !== turns) return;
      isRead = true;
      fill(body, preview(outcome));
    } catch (error) {
      if (turn !== turns) return;
      fill(body, readingFaults(file, error, compare, query.column), query.workshop !== "new" && taking());
    }
  }

  /** A checkbox that gives a field of the query the value `on`, or else `off`. */
  function choice(label, name, on, off, isOn = query[name] === on) {
    const { element, input } = checkField(label, isOn);
    input.addEventListener("change", () => compare({ [name]: input.checked ? on : off }));
    return element;
  }

  function taking() {
    const label = "Take its stations, products, times and hours too";
    return choice(label, "workshop", "new", "keep", query.workshop !== "keep");
  }

  function preview(outcome) {
    const { changes = [], count: all = 0, undone = 0 } = outcome.workshop ?? {};
    const taken = changes.filter((each) => query.workshop === "all" || !each.undoes);
    const goBack = `Go back to its ${count(undone, "value")} that a calibration or another update replaced`;
    return [
      jobChanges(outcome, source.clock),
      (query.missing === "cancel" || outcome.kept.length > 0) &&
        choice("Cancel the open jobs that it lacks", "missing", "cancel", "keep"),
      all > 0 && taking(),
      query.workshop !== "keep" && [
        undone > 0 && choice(goBack, "workshop", "all", "new"),
        taken.length > 0 && workshopChanges(taken),
      ],
      h(
        "ul.notes.quiet",
        outcome.notes.map((note) => h("li", note)),
      ),
    ];
  }

  async function onSubmit() {
    if (!isRead) throw new Problem({ detail: "Nothing can be stored until the file has been read." });
    const { added, changed, cancelled, workshop } = await put();
    await source.refresh();
    const isNews = added.length + changed.length + cancelled.length > 0 || workshop?.event;
    toast(isNews ? "The shop is updated. The next plan takes it in." : "The shop was in step already.");
  }

  openDialog({ title: `Update from ${file.name}`, body, submit: "Update the shop", onSubmit });
  compare({});
}
