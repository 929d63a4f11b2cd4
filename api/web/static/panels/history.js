// What happened, on a Gantt chart: alone, or laid over what was planned.

import { Gantt } from "../charts/gantt/chart.js";
import { segmented } from "../lib/parts.js";

const LAYERS = [
  ["actual", "Actual"],
  ["in_force", "Over the plan in force"],
  ["first", "Over the first plan"],
];

export function historyChart(board, variance, first = "actual") {
  function show(layer) {
    if (layer === "actual") gantt.show({ board, operations: board.actuals, layerName: "Actual" });
    else gantt.show({ board, operations: variance.planned[layer], actuals: board.actuals });
  }
  const tools = variance.summary.planned > 0 && segmented("What to draw", LAYERS, first, show);
  const gantt = new Gantt({ tools });
  show(tools ? first : "actual");
  return gantt;
}
