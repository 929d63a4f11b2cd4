// Pausing work, counting its pieces, and taking paused work up again.

import { fieldGrid, momentField, numberField, openDialog, valuesOf } from "../../app/forms.js";
import { action } from "../../app/feedback.js";
import { may } from "../../app/session.js";
import { h } from "../../lib/dom.js";
import { card, table } from "../../lib/parts.js";
import { lotOf } from "../../lib/supply.js";
import { piecesOf, placeOf } from "../../lib/words.js";
import { reportWithUndo } from "../replan/disturbances.js";

const REPORTS = {
  operation_paused: { title: "Pause", submit: "Pause it", words: "is paused" },
  operation_progressed: { title: "Count the pieces of", submit: "Report them", words: "is counted" },
};

/** The buttons for `work` that is being processed. `subject` names it in a report. */
export function progressButtons(source, subject, work) {
  const opens = (label, type) =>
    h("button", { onclick: () => openReport(source, { type, ...subject }, work) }, label);
  return h(
    ".progress-buttons",
    opens("Pause", "operation_paused"),
    lotOf(work) > 1 && opens("Count pieces", "operation_progressed"),
  );
}

function openReport(source, event, work) {
  const [quantity, { pieces, start }] = [lotOf(work), work];
  const { title, submit, words } = REPORTS[event.type];
  // At the very instant of its start, it would be taken to come before that.
  const now = () => Math.max(source.board.now, start + 1);
  const fields = {};
  if (quantity > 1)
    fields.pieces = numberField("Pieces done", {
      value: pieces || null,
      min: 0,
      max: quantity,
      step: 1,
      required: event.type === "operation_progressed",
      unit: `of ${quantity}`,
      hint: "All that are done of this step so far.",
    });
  if (!source.board.realtime) fields.at = momentField("At", source.clock, { value: now(), required: true });
  async function onSubmit() {
    if (source.board.realtime) await source.refresh();
    await reportWithUndo(source, { ...event, at: now(), ...valuesOf(fields) }, `${event.job} ${words}.`);
  }
  openDialog({ title: `${title} ${event.job}`, body: fieldGrid(fields), submit, onSubmit });
}

/** A step can be resumed on a free unit, by preference the one where it stopped. */
export function pausedCard(source, { paused, units }) {
  const { clock } = source;
  const free = units.filter((each) => !each.current && !each.down).map((each) => each.unit);
  function resume({ job, step, station, unit }) {
    const event = {
      type: "operation_started",
      job,
      step,
      station,
      unit: free.includes(unit) ? unit : free[0],
    };
    return action(".link", "Resume it", () => reportWithUndo(source, event, `${job} is resumed.`));
  }
  const columns = [
    { title: "Job", cell: (each) => [h("strong", each.job), ` at ${placeOf(each)}`] },
    { title: "Since", cell: (each) => clock.moment(each.since) + (each.inferred ? " (not reported)" : "") },
    { title: "Pieces done", cell: (each) => piecesOf(each.pieces, lotOf(each)) || "–" },
    { title: "Work left", cell: (each) => clock.duration(each.left) },
    { title: "", numeric: true, cell: (each) => may("floor") && free.length > 0 && resume(each) },
  ];
  return h(".on-screen", card("Paused", {}, table(columns, paused)));
}
