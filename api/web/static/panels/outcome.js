// How a plan or a run comes out: its headline figures, its late jobs, and those that lack parts or pieces.

import { h } from "../lib/dom.js";
import { card, figures, table } from "../lib/parts.js";
import { supplyTags } from "../lib/supply.js";
import { count, percent } from "../lib/words.js";

export function lateJobs(jobs) {
  return [...jobs.values()].filter((job) => job.tardiness > 0).sort((a, b) => b.tardiness - a.tardiness);
}

/** Those that are short of parts or lost to scrap. They have no end, and totals count only their begun work. */
export function undeliveredJobs(jobs) {
  return [...jobs.values()].filter(
    (job) => job.short.length > 0 || (job.status === "lost" && job.end == null),
  );
}

/** What a total leaves out, or nothing. */
export function leftOut(jobs) {
  const { length } = undeliveredJobs(jobs);
  return length > 0 ? `with ${count(length, "job")} left undone` : "";
}

/** The figures of what a Gantt chart shows. */
export function outcomeFigures({ jobs, data }, clock, ...more) {
  const { makespan, total_tardiness: tardiness } = data.forecast ?? data.board.forecast;
  const [undelivered, without] = [undeliveredJobs(jobs).length, leftOut(jobs)];
  const ending = [...jobs.values()].filter((job) => job.end != null && job.status !== "cancelled");
  const [counted, late] = [ending.length + undelivered, lateJobs(jobs).length + undelivered];
  return figures([
    clock.hasDates
      ? {
          label: "Last job ends",
          value: clock.moment(makespan),
          note: without || `makespan ${clock.duration(makespan)}`,
        }
      : { label: "Makespan", value: clock.duration(makespan), note: without || "until the last job is done" },
    {
      label: undelivered ? "Late, short or lost" : "Late jobs",
      value: `${late} of ${counted}`,
      tone: late > 0 && "bad",
      note: `${percent(counted ? Math.floor((100 * (counted - late)) / counted) / 100 : 1)} on time`,
    },
    { label: "Total tardiness", value: clock.duration(tardiness), note: without || "weighted by job" },
    ...more,
  ]);
}

/** With the `lackingJobsCard` above it, which takes the `tools`. */
export function lateJobsCard(jobs, clock, onPick, tools) {
  const late = lateJobs(jobs);
  const columns = [
    { title: "Job", cell: (job) => h("button.link", { onclick: () => onPick(job) }, job.id) },
    { title: "Product", cell: (job) => job.product + (job.kind === "return" ? " (return)" : "") },
    { title: "Due", cell: (job) => clock.moment(job.due) },
    { title: "Done", cell: (job) => clock.moment(job.end) },
    { title: "Late by", numeric: true, cell: (job) => clock.duration(job.tardiness) },
  ];
  const none = undeliveredJobs(jobs).length ? "Every other job is on time." : "Every job is on time.";
  const note = late.length ? `${count(late.length, "job")}, the latest first.` : none;
  const lateCard = card("Late jobs", { note }, late.length > 0 && table(columns, late, 8));
  const lacking = lackingJobsCard(jobs, clock, tools);
  return lacking ? h(".stack", lacking, lateCard) : lateCard;
}

/** Nothing if every job has its parts and its pieces. `tools` gives what can be done about a job. */
export function lackingJobsCard(jobs, clock, tools) {
  const lacking = [...jobs.values()]
    .filter((job) => job.status !== "cancelled" && (job.short.length > 0 || job.shortfall > 0))
    .sort((a, b) => b.short.length - a.short.length);
  const columns = [
    { title: "Job", cell: (job) => h("strong", job.id) },
    { title: "Product", cell: (job) => job.product + (job.kind === "return" ? " (return)" : "") },
    { title: "Due", cell: (job) => job.due != null && clock.moment(job.due) },
    { title: "Lacks", cell: (job) => h("span.tags", supplyTags(job)) },
    ...(tools ? [{ title: "", numeric: true, cell: tools }] : []),
  ];
  const note = "A short job is not planned until its parts are in sight. Scrapped pieces are not made again.";
  return lacking.length > 0 && card("Short jobs and shortfalls", { note }, table(columns, lacking, 8));
}
