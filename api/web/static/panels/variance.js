// Plan against actual: adherence, drift by station, and the largest differences.

import { bars } from "../charts/bars.js";
import { fill, h } from "../lib/dom.js";
import { markTags } from "../lib/marks.js";
import { operatorsOf } from "../lib/operators.js";
import { card, figures, segmented, table } from "../lib/parts.js";
import { count, percent, placeOf, signed } from "../lib/words.js";

// A smaller drift of working time is drawn faint.
const NOTABLE_DRIFT = 0.1;
const AROUND_ZERO = [-NOTABLE_DRIFT, NOTABLE_DRIFT];

const ofPlan = (ratio) => (ratio == null ? "–" : signed(ratio - 1, percent));

export function adherenceFigures({ summary }, clock) {
  const within = `started within ${clock.duration(summary.tolerance)}`;
  return figures([
    { label: "Kept to the plan in force", value: percent(summary.adherence), note: within },
    { label: "Kept to the first plan", value: percent(summary.first_adherence), note: within },
    {
      label: "Out of sequence",
      value: String(summary.out_of_sequence),
      note: `of ${count(summary.planned, "operation")}`,
    },
    { label: "Processing time", value: ofPlan(summary.processing_ratio), note: "against the plan" },
    { label: "Setup time", value: ofPlan(summary.setup_ratio), note: "against the plan" },
    summary.unplanned_work > 0 && {
      label: "Unplanned work",
      value: clock.duration(summary.unplanned_work),
      note: "rework and extra steps",
    },
  ]);
}

export function driftCard({ stations }, board, clock) {
  const names = new Map(board.stations.map(({ id, name }) => [id, [h("strong", id), " ", name]]));
  const ratio = (each) => each != null && { value: each - 1, text: ofPlan(each), tone: toneOf(each - 1) };
  const measures = {
    Processing: [
      "Actual processing time against the planned.",
      (row) => ratio(row.processing_ratio),
      AROUND_ZERO,
    ],
    Setups: ["Actual setup time against the planned.", (row) => ratio(row.setup_ratio), AROUND_ZERO],
    Delay: [
      "How much later than first planned its operations ended, on average.",
      (row) => ({ value: row.first_delta, text: signed(row.first_delta, (each) => clock.duration(each)) }),
    ],
    Adherence: [
      "The share of its operations that started as the plan in force said.",
      (row) => ({ value: row.adherence, text: percent(row.adherence) }),
      [0, 1],
    ],
  };
  const body = h(".stack");
  function show(name) {
    const [note, measure, reach] = measures[name];
    const row = (each) => ({
      name: names.get(each.station),
      value: 0,
      text: "–",
      ...(each.planned && measure(each)),
    });
    fill(body, h("p.quiet", note), bars(stations.map(row), reach));
  }
  show("Processing");
  const tools = segmented(
    "Measure",
    Object.keys(measures).map((name) => [name, name]),
    "Processing",
    show,
  );
  return card("Drift by station", { tools }, body);
}

function toneOf(drift) {
  if (Math.abs(drift) < NOTABLE_DRIFT) return "faint";
  return drift > 0 ? "bad" : "";
}

export function largestCard({ largest }, clock) {
  const columns = [
    { title: "Job", cell: (row) => row.job },
    { title: "Station", cell: (row) => h("span.tags", placeOf(row), markTags(row)) },
    ...(largest.some(operatorsOf) ? [{ title: "Operator", cell: operatorsOf }] : []),
    { title: "First planned end", cell: (row) => clock.moment(row.first.planned_end) },
    { title: "Actual end", cell: (row) => clock.moment(row.end) },
    {
      title: "Difference",
      numeric: true,
      cell: (row) => signed(row.first.end_delta, (each) => clock.duration(each)),
    },
  ];
  const note = largest.length
    ? "Against the first plan that held the operation."
    : "Every operation ended as planned.";
  return card("Largest differences", { note }, largest.length > 0 && table(columns, largest));
}
