// Reporting that an operator is absent, and that they are back.

import { choiceField, durationField, fieldGrid, momentField, openDialog, valuesOf } from "../../app/forms.js";
import { h } from "../../lib/dom.js";
import { reportWithUndo } from "./disturbances.js";

export function openAbsence(source, operator) {
  const { board, clock } = source;
  const names = board.operators.map(({ id }) => [id, id]);
  const fields = {
    operator: choiceField("Operator", names, { value: operator }),
    at: momentField("From", clock, { value: board.now, required: true }),
    duration: durationField("Expected to last", clock, { hint: "Leave it empty if nobody knows yet." }),
  };
  function onSubmit() {
    const values = valuesOf(fields);
    return reportWithUndo(source, { type: "operator_absent", ...values }, `${values.operator} is absent.`);
  }
  openDialog({ title: "Report an absence", body: fieldGrid(fields), submit: "Report it", onSubmit });
}

export function openReturn(source, { operator, to }) {
  const { board, clock } = source;
  const at = momentField("Back at", clock, { value: board.realtime ? board.now : to, required: true });
  const onSubmit = () =>
    reportWithUndo(source, { type: "operator_back", operator, at: at.value() }, `${operator} is back.`);
  openDialog({ title: `${operator} is back`, body: fieldGrid({ at }), submit: "Report it", onSubmit });
}

export function absenceLines(source) {
  const { board, clock } = source;
  return board.absences
    .filter((absence) => absence.ongoing)
    .map((absence) =>
      h(
        "li",
        h("span", h("strong.bad", absence.operator), ` is absent until about ${clock.moment(absence.to)}`),
        h("button.link", { onclick: () => openReturn(source, absence) }, "Back"),
      ),
    );
}
