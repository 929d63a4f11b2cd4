// Reporting what changed: a breakdown and its repair, a new due date, a changed job, a cancellation.

import { action, toast } from "../../app/feedback.js";
import {
  choiceField,
  durationField,
  fieldGrid,
  momentField,
  numberField,
  openDialog,
  stationField,
  valuesOf,
} from "../../app/forms.js";
import { fill, h } from "../../lib/dom.js";

/** Store an event and say so, with a way to take it back. */
export async function reportWithUndo(source, event, words) {
  const [id] = await source.report(event);
  async function undo() {
    await source.report({ type: "voided", event: id });
    toast("That report is taken back.");
  }
  toast(words, action(".link", "Undo", undo));
}

export function openBreakdown(source, station) {
  const { board, clock } = source;
  const fields = {
    station: stationField(board, { value: station }),
    unit: choiceField("Unit", []),
    at: momentField("Since", clock, { value: board.now, required: true }),
    duration: durationField("Expected to last", clock, { hint: "Leave it empty for the usual repair time." }),
  };
  function offerUnits() {
    const { units } = board.stations.find(({ id }) => id === fields.station.value());
    fill(
      fields.unit.input,
      h("option", { value: "" }, "All"),
      units.map(({ unit }) => h("option", String(unit))),
    );
    fields.unit.element.hidden = units.length < 2;
  }
  fields.station.input.addEventListener("change", offerUnits);
  offerUnits();
  function onSubmit() {
    const values = valuesOf(fields);
    const event = { type: "breakdown", ...values, unit: values.unit && Number(values.unit) };
    return reportWithUndo(source, event, `${values.station} is down.`);
  }
  openDialog({ title: "Report a breakdown", body: fieldGrid(fields), submit: "Report it", onSubmit });
}

export function openRepair(source, { station, unit, to }) {
  const { board, clock } = source;
  const at = momentField("Repaired at", clock, { value: board.realtime ? board.now : to, required: true });
  const onSubmit = () =>
    reportWithUndo(source, { type: "repaired", station, unit, at: at.value() }, `${station} works again.`);
  openDialog({ title: `${station} is repaired`, body: fieldGrid({ at }), submit: "Report it", onSubmit });
}

export function outageLines(source) {
  const { board, clock } = source;
  const isShared = (station) => board.stations.find(({ id }) => id === station).units.length > 1;
  return board.outages
    .filter((outage) => outage.ongoing)
    .map((outage) => {
      const name = isShared(outage.station) ? `${outage.station} · ${outage.unit}` : outage.station;
      const words = h("span", h("strong.bad", name), ` is down until about ${clock.moment(outage.to)}`);
      return h("li", words, h("button.link", { onclick: () => openRepair(source, outage) }, "Repaired"));
    });
}

export function openDueDate(source, job) {
  const due = momentField("Due", source.clock, { value: job.due, hint: "Leave it empty for no due date." });
  const event = () => ({ type: "due_changed", job: job.id, due: due.value() ?? null });
  const onSubmit = () => reportWithUndo(source, event(), `The due date of ${job.id} is changed.`);
  openDialog({ title: `Due date of ${job.id}`, body: fieldGrid({ due }), submit: "Change it", onSubmit });
}

export function openJobChange(source, job) {
  const fields = {
    quantity: numberField("Quantity", { value: job.quantity, min: 1, step: 1, required: true }),
    weight: numberField("Weight", { value: job.weight, min: 0, step: 0.001, required: true }),
  };
  if (job.status === "waiting")
    fields.release = momentField("Released", source.clock, { value: job.release, required: true });
  async function onSubmit() {
    const changes = Object.entries(valuesOf(fields)).filter(([name, value]) => value !== job[name]);
    const event = { type: "job_changed", job: job.id, ...Object.fromEntries(changes) };
    if (changes.length) await reportWithUndo(source, event, `${job.id} is changed.`);
  }
  const note = "Finished work stays as it was.";
  openDialog({ title: `Change ${job.id}`, note, body: fieldGrid(fields), submit: "Change it", onSubmit });
}

export function openCancellation(source, job) {
  openDialog({
    title: `Cancel ${job.id}?`,
    note: "Work under way on it is finished, and the rest is dropped.",
    submit: "Cancel the job",
    look: "danger",
    onSubmit: () => reportWithUndo(source, { type: "job_cancelled", job: job.id }, `${job.id} is cancelled.`),
  });
}
