// How a plan or a run comes out: its headline figures, and its late jobs.

import { h } from "../lib/dom.js";
import { card, figures, table } from "../lib/parts.js";
import { count, percent } from "../lib/words.js";

export function lateJobs(jobs) {
  return [...jobs.values()].filter((job) => job.lateness > 0).sort((a, b) => b.lateness - a.lateness);
}

/** `jobs` are as the Gantt chart has them, with their `end` and `lateness`. */
export function outcomeFigures(jobs, clock, ...more) {
  const makespan = [...jobs.values()].reduce((last, job) => Math.max(last, job.end ?? 0), 0);
  const tardiness = lateJobs(jobs).reduce((sum, job) => sum + job.weight * job.lateness, 0);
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
    { title: "Late by", numeric: true, cell: (job) => clock.duration(job.lateness) },
  ];
  const note = late.length ? `${count(late.length, "job")}, the latest first.` : "Every job is on time.";
  return card("Late jobs", { note }, late.length > 0 && table(columns, late, 8));
}
