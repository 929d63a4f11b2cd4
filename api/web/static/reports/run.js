// The report of a run.

import { clockOf } from "../lib/clock.js";
import { h } from "../lib/dom.js";
import { card } from "../lib/parts.js";
import { count, number } from "../lib/words.js";
import { historyChart } from "../panels/history.js";
import { lateJobsCard, outcomeFigures } from "../panels/outcome.js";
import { partsPanel } from "../panels/stock.js";
import { adherenceFigures, driftCard, largestCard } from "../panels/variance.js";
import { mount } from "./mount.js";

mount("run", (run) => {
  const { board, variance, violations } = run;
  const clock = clockOf(board);
  const gantt = historyChart(board, variance);
  function pick(job) {
    gantt.find(job.id);
    gantt.element.scrollIntoView({ block: "nearest" });
  }
  return h(
    ".stack",
    outcomeFigures(
      gantt,
      clock,
      run.short_tardiness > 0 && {
        label: "Charged besides",
        value: clock.duration(run.short_tardiness),
        note: "as the short jobs' tardiness",
      },
      { label: "Reschedules", value: number(run.reschedules), note: "plans after the first" },
      {
        label: "Rules broken",
        value: number(violations.length),
        tone: violations.length > 0 && "bad",
        note: `in ${count(board.actuals.length, "operation")}`,
      },
    ),
    gantt.element,
    violations.length > 0 &&
      card(
        "Rules broken",
        {},
        h(
          "ul",
          violations.map((each) => h("li", each)),
        ),
      ),
    lateJobsCard(gantt.jobs, clock, pick),
    run.parts && [h("h2.part", "Parts and yield"), partsPanel(run.parts, clock, false)],
    h("h2.part", "Plan against actual"),
    variance.summary.planned
      ? [
          adherenceFigures(variance, clock),
          h(".pair", driftCard(variance, board, clock), largestCard(variance, clock)),
        ]
      : h("p.quiet", "A dispatch rule makes no plan, so there is nothing to compare with."),
  );
});
