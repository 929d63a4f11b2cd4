// Bringing a running shop up to date from its workbook: times and hours, new jobs and changed due dates.

import { Problem, post, send } from "../../app/api.js";
import { toast } from "../../app/feedback.js";
import { openDialog } from "../../app/forms.js";
import { readScenario } from "../../app/reading.js";
import { h } from "../../lib/dom.js";
import { facts } from "../../lib/parts.js";
import { some } from "../../lib/words.js";

export function openUpdate(source, file) {
  const body = h(".stack");
  let update = null;
  readScenario(body, file, async (scenario) => {
    update = { scenario, ...(await post(`${source.path}/scenario/preview`, scenario)) };
    return summary(update);
  });
  async function onSubmit() {
    if (!update) throw new Problem({ detail: "Put the workbook right first, then choose it again." });
    await send("PUT", `${source.path}/scenario`, { body: update.scenario });
    // They are dated when they are sent, not when they were shown.
    const events = update.events.map((event) => ({ ...event, at: undefined }));
    await (events.length ? source.report(...events) : source.refresh());
    toast("The shop is updated. The next plan takes it in.");
  }
  openDialog({ title: `Update from ${file.name}`, body, submit: "Update the shop", onSubmit });
}

function summary({ added, redated, altered, unlisted }) {
  return facts([
    ["Taken as they are", "Stations, products, setups and hours"],
    ["New jobs", some(added) || "None"],
    ["New due dates", some(redated) || "None"],
    [
      "Not changed",
      altered.length > 0 &&
        `${some(altered)}: only a due date is taken from a workbook; the job's panel can change more`,
    ],
    ["Kept, though not listed", some(unlisted)],
  ]);
}
