// The controls above a Gantt chart.

import { h } from "../../lib/dom.js";
import { segmented } from "../../lib/parts.js";

export function toolbarOf(chart, tools) {
  const button = (text, label, onclick) =>
    h("button", { type: "button", "aria-label": label, title: label, onclick }, text);
  const search = h("input.find", { type: "search", placeholder: "Find a job", "aria-label": "Find a job" });
  search.addEventListener("input", () => search.setCustomValidity(""));
  search.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || chart.find(search.value)) return;
    search.setCustomValidity("No job on this chart has that name.");
    search.reportValidity();
  });
  const fold = h("input", {
    type: "checkbox",
    checked: true,
    onchange: () => chart.setFolding(fold.checked),
  });
  const folding = h("label.check", fold, "Fold closed hours");
  const now = button("Now", "Go to now", () => chart.goToNow());
  const kinds = ["station", "job", "operator"].map((by) => [by, `By ${by}`]);
  const rows = segmented("Rows", kinds, "station", (by) => chart.setRows(by));
  const byOperator = rows.lastChild;
  function offerOperators(isOffered) {
    if (!isOffered) byOperator.remove();
    else if (!byOperator.parentNode) rows.append(byOperator);
  }
  const element = h(
    ".gantt-toolbar",
    rows,
    tools,
    h(".spacer"),
    folding,
    search,
    h(
      ".joined",
      button("−", "Zoom out", () => chart.zoom(0.5)),
      button("+", "Zoom in", () => chart.zoom(2)),
      button("Fit", "Show everything", () => chart.steer((scale) => scale.fit())),
      now,
    ),
  );
  return { element, folding, now, offerOperators };
}
