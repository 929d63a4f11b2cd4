// Bringing a running shop up to date from its workbook: times and hours, new jobs and changed due dates.

import { Problem, send } from "../../app/api.js";
import { toast } from "../../app/feedback.js";
import { openDialog } from "../../app/forms.js";
import { readScenario } from "../../app/reading.js";
import { h } from "../../lib/dom.js";
import { facts } from "../../lib/parts.js";
import { some } from "../../lib/words.js";

export function openUpdate(source, file) {
  const body = h(".stack");
  let update = null;
  readScenario(body, file, (scenario) => {
    update = { scenario, ...differences(source.board, scenario) };
    return summary(update);
  });
  async function onSubmit() {
    if (!update) throw new Problem({ detail: "Put the workbook right first, then choose it again." });
    const { scenario, added, redated } = update;
    await send("PUT", `${source.path}/scenario`, { body: scenario });
    const events = [
      ...added.map((job) => ({ type: "job_added", job })),
      ...redated.map(({ id, due = null }) => ({ type: "due_changed", job: id, due })),
    ];
    await (events.length ? source.report(...events) : source.refresh());
    toast("The shop is updated. The next plan takes it in.");
  }
  openDialog({ title: `Update from ${file.name}`, body, submit: "Update the shop", onSubmit });
}

function differences(board, { jobs }) {
  const known = new Map(board.jobs.map((job) => [job.id, job]));
  const listed = new Set(jobs.map((job) => job.id));
  const isOpen = (job) => job?.status === "waiting" || job?.status === "in_progress";
  const open = jobs.filter((job) => isOpen(known.get(job.id)));
  const isOther = ({ id, product, kind = "order", quantity = 1, weight = 1 }) =>
    Object.entries({ product, kind, quantity, weight }).some(
      ([name, value]) => known.get(id)[name] !== value,
    );
  return {
    added: jobs.filter((job) => !known.has(job.id)),
    redated: open.filter((job) => (job.due ?? null) !== known.get(job.id).due),
    altered: open.filter(isOther),
    unlisted: board.jobs.filter((job) => isOpen(job) && !listed.has(job.id)),
  };
}

function summary({ added, redated, altered, unlisted }) {
  const names = (jobs) => some(jobs.map((job) => job.id));
  return facts([
    ["Taken as they are", "Stations, products, setups and hours"],
    ["New jobs", names(added) || "None"],
    ["New due dates", names(redated) || "None"],
    [
      "Not changed",
      altered.length > 0 &&
        `${names(altered)}: for another product, quantity or weight, cancel it and add it anew`,
    ],
    ["Kept, though not listed", names(unlisted)],
  ]);
}
