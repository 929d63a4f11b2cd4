// What a draft changes against the published plan.

import { action } from "../../app/feedback.js";
import { keyOf } from "../../charts/gantt/model.js";
import { h } from "../../lib/dom.js";
import { card, figures, table } from "../../lib/parts.js";
import { count, number, placeOf, signed, some } from "../../lib/words.js";
import { lateJobs, leftOut, undeliveredJobs } from "../../panels/outcome.js";
import { pin } from "./pins.js";

export function draftFigures(plan, published, jobs, clock) {
  const length = (each) => clock.duration(each);
  const against = (name) =>
    [
      published && `${signed(plan[name] - published[name], length)} against version ${published.version}`,
      leftOut(jobs),
    ]
      .filter(Boolean)
      .join(", ");
  const undelivered = undeliveredJobs(jobs);
  const late = [...undelivered, ...lateJobs(jobs)].map((job) => job.id);
  return figures([
    {
      label: clock.hasDates ? "Last job ends" : "Makespan",
      value: clock.moment(plan.makespan),
      note: against("makespan"),
    },
    {
      label: undelivered.length ? "Late, short or lost" : "Late jobs",
      value: number(late.length),
      tone: late.length > 0 && "bad",
      note: some(late, 2),
    },
    { label: "Total tardiness", value: length(plan.total_tardiness), note: against("total_tardiness") },
    published && {
      label: "Operations reordered",
      value: number(plan.changes.resequenced),
      note: `${number(plan.changes.moved)} get another time${reassigned(plan.changes)}`,
    },
  ]);
}

function reassigned(changes) {
  return changes.reassigned ? `, ${number(changes.reassigned)} another operator` : "";
}

export function lateChanges({ newly_late: worse, no_longer_late: better }) {
  return [
    worse.length > 0 && h("p", h("strong.bad", "Now late: "), some(worse)),
    better.length > 0 && h("p", h("strong.good", "No longer late: "), some(better)),
  ];
}

/** What a planner should know of a plan's parts before publishing it. */
export function supplyLines({ short = [], purchases = [], flow_waived: waived = [] }) {
  const names = (entries, field) => some([...new Set(entries.map((each) => each[field]))]);
  return [
    short.length > 0 && h("p", h("strong.bad", "Short, and left out: "), names(short, "job")),
    purchases.length > 0 && h("p", h("strong", "To buy: "), names(purchases, "part")),
    waived.length > 0 && h("p", h("strong", "The flow rule gives way for: "), some(waived)),
  ];
}

export function movesCard(source, { changes }, onPick) {
  const { board, clock } = source;
  const published = new Map(board.plan.operations.map((each) => [keyOf(each), each]));
  const pinned = new Set(board.pins.map(keyOf));
  const shift = (move) => move.new_start - move.old_start;
  const moves = changes.moves.toSorted(
    (a, b) => b.resequenced - a.resequenced || Math.abs(shift(b)) - Math.abs(shift(a)),
  );
  function keep(move) {
    if (pinned.has(keyOf(move))) return h("span.quiet", "Pinned");
    const operation = published.get(keyOf(move));
    return operation?.start >= board.now && action(".link", "Keep its time", () => pin(source, operation));
  }
  function where(move) {
    const before = published.get(keyOf(move))?.station ?? move.station;
    return before === move.station ? placeOf(move) : `${before} → ${placeOf(move)}`;
  }
  const who = ({ old_operator: before, new_operator: after }) =>
    before && before !== after ? `${before} → ${after || "nobody"}` : after;
  const columns = [
    { title: "Job", cell: (move) => h("button.link", { onclick: () => onPick(move.job) }, move.job) },
    { title: "Station", cell: where },
    ...(moves.some(who) ? [{ title: "Operator", cell: who }] : []),
    { title: "Was", cell: (move) => clock.moment(move.old_start) },
    { title: "Becomes", cell: (move) => clock.moment(move.new_start) },
    { title: "Shift", numeric: true, cell: (move) => signed(shift(move), (each) => clock.duration(each)) },
    { title: "Pin", numeric: true, cell: keep },
  ];
  const parts = [
    moves.length ? `${count(moves.length, "operation moves", "operations move")}` : "Nothing moves",
    changes.added > 0 && `${number(changes.added)} new`,
    changes.removed > 0 && `${number(changes.removed)} dropped`,
  ];
  return card(
    "What moves",
    { note: `${parts.filter(Boolean).join(", ")}.` },
    moves.length > 0 && table(columns, moves, 8),
  );
}
