// The report of a plan, with the front that it was chosen from.

import { Gantt } from "../charts/gantt/chart.js";
import { pareto } from "../charts/pareto.js";
import { clockOf } from "../lib/clock.js";
import { fill, h } from "../lib/dom.js";
import { card } from "../lib/parts.js";
import { percent } from "../lib/words.js";
import { lateJobsCard, outcomeFigures } from "../panels/outcome.js";
import { partsPanel } from "../panels/stock.js";
import { mount } from "./mount.js";

mount("plan", ({ board, front, forecasts, chosen, bounds, parts }) => {
  const clock = clockOf(board);
  const [gantt, outcome, late, stock] = [new Gantt(), h("div"), h(".stack"), h(".stack")];
  function show(index) {
    const plan = front[index];
    gantt.show({ board, operations: plan.operations, forecast: forecasts[index] });
    const gap = {
      label: "Gap to the bound",
      value: percent(plan.makespan ? 1 - bounds.makespan / plan.makespan : 0, 1),
      note: `no makespan is under ${clock.duration(bounds.makespan)}`,
    };
    fill(outcome, outcomeFigures(gantt, clock, gap));
    fill(
      late,
      lateJobsCard(gantt.jobs, clock, (job) => gantt.find(job.id)),
    );
    fill(stock, parts[index] && [h("h2.part", "Parts and yield"), partsPanel(parts[index], clock, false)]);
  }
  show(chosen);
  const note = "No plan here is better than another on both counts. Pick one to draw it.";
  const choice = front.length > 1 && card("The trade-off", { note }, pareto(front, chosen, clock, show));
  return h(".stack", outcome, gantt.element, h(".pair", choice, late), parts[chosen] && stock);
});
