// How a plan or a run comes out: its headline figures, and its late jobs.

import { h } from "../lib/dom.js";
import { card, figures, table } from "../lib/parts.js";
import { count, percent } from "../lib/words.js";

export function lateJobs(jobs) {
  return [...jobs.values()].filter((job) => job.tardiness > 0).sort((a, b) => b.tardiness - a.tardiness);
}

/** The figures of what a Gantt chart shows. */
export function outcomeFigures({ jobs, data }, clock, ...more) {
  const { makespan, total_tardiness: tardiness } = data.forecast ?? data.board.forecast;
  const counted = [...jobs.values()].filter((job) => job.end != null && job.status !== "cancelled").length;
  const late = lateJobs(jobs).length;
  return figures([
    clock.hasDates
      ? {
          label: "Last job ends",
          value: clock.moment(makespan),
          note: `makespan ${clock.duration(makespan)}`,
        }
      : { label: "Makespan", value: clock.duration(makespan), note: "until the last job is done" },
    {
      label: "Late jobs",
      value: `${late} of ${counted}`,
      tone: late > 0 && "bad",
      note: `${percent(counted ? Math.floor((100 * (counted - late)) / counted) / 100 : 1)} on time`,
    },
    { label: "Total tardiness", value: clock.duration(tardiness), note: "weighted by job" },
    ...more,
  ]);
}

export function lateJobsCard(jobs, clock, onPick) {
  const late = lateJobs(jobs);
  const columns = [
    { title: "Job", cell: (job) => h("button.link", { onclick: () => onPick(job) }, job.id) },
    { title: "Product", cell: (job) => job.product + (job.kind === "return" ? " (return)" : "") },
    { title: "Due", cell: (job) => clock.moment(job.due) },
    { title: "Done", cell: (job) => clock.moment(job.end) },
    { title: "Late by", numeric: true, cell: (job) => clock.duration(job.tardiness) },
  ];
  const note = late.length ? `${count(late.length, "job")}, the latest first.` : "Every job is on time.";
  return card("Late jobs", { note }, late.length > 0 && table(columns, late, 8));
}
