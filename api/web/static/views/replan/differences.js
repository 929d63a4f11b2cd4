// What an order list or a workbook would change, with the old and the new values.

import { facts, table, tag } from "../../lib/parts.js";
import { capital, count, some } from "../../lib/words.js";

const ROWS_SHOWN = 12;
const NOTHING = "–";
const KINDS = [
  ["cancelled", "Cancelled", "bad"],
  ["changed", "Changed", "warn"],
  ["added", "New", "good"],
];
const STATUSES = { missing: "not in the list", done: "done in the list" };
const OLD_AND_NEW = [
  { title: "Was", cell: (row) => row.old },
  { title: "Becomes", cell: (row) => row.new },
];

/** `outcome` is the answer to `PUT jobs`. */
export function jobChanges(outcome, clock) {
  const rows = KINDS.flatMap(([kind, label, tone]) =>
    outcome[kind].flatMap((job) =>
      lines(kind, outcome.values[job], clock).map((line) => ({ ...line, job, label, tone })),
    ),
  );
  const columns = [
    { title: "Job", cell: (row) => row.job },
    { title: "Is", cell: (row) => tag(row.label, row.tone) },
    { title: "What", cell: (row) => capital(row.field) },
    ...OLD_AND_NEW,
  ];
  return [
    facts([
      ["New jobs", some(outcome.added) || "None"],
      ["Changed", some(outcome.changed) || "None"],
      ["Cancelled", some(outcome.cancelled)],
      ["Unchanged", count(outcome.unchanged.length, "job")],
      ["Kept, though not listed", some(outcome.kept)],
    ]),
    rows.length > 0 && table(columns, rows, ROWS_SHOWN),
  ];
}

export function workshopChanges(changes) {
  const rows = changes.map((each) => ({ ...each, old: plain(each.old), new: plain(each.new) }));
  const place = (row) => [row.place.replaceAll(".", " › "), " ", row.undoes && tag("undoes", "warn")];
  return table([{ title: "In the workshop", cell: place }, ...OLD_AND_NEW], rows, ROWS_SHOWN);
}

/** A new job takes one line, and any other one for each field. */
function lines(kind, values, clock) {
  if (kind === "added" && !values.status) {
    const due = values.due ? `, due ${clock.moment(values.due.new)}` : "";
    return [{ field: "", old: NOTHING, new: `${values.quantity.new} × ${values.product.new}${due}` }];
  }
  return Object.entries(values).map(([field, value]) => ({
    field,
    old: shown(field, value.old, clock),
    new: shown(field, value.new, clock),
  }));
}

function shown(field, value, clock) {
  if (value == null) return NOTHING;
  if (field === "due" || field === "release") return clock.moment(value);
  if (field === "steps") return `${count(value.length, "step")}: ${value.map(plain).join("; ")}`;
  return field === "status" ? (STATUSES[value] ?? value) : plain(value);
}

function plain(value) {
  if (value == null) return NOTHING;
  if (Array.isArray(value)) return value.map(plain).join(", ");
  if (typeof value !== "object") return String(value);
  const parts = Object.entries(value).map(([name, each]) =>
    name === "id" ? each : `${name}: ${typeof each === "object" ? `(${plain(each)})` : each}`,
  );
  return parts.join(", ") || NOTHING;
}
